"""The command line's grammar. Every name here is public, and stays."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn, get_args

from core.base.version import VERSION
from core.model.settings import Inputs, Method, NamedFile, Settings, Sex

_SUMMARIES = {
    "demo": "simulate a patient's BAMs, analyse them and open the result",
    "analyze": "analyse one patient, with no display",
    "export": "write a case's report or one of its tables",
    "batch": "analyse every patient in a sample sheet",
    "panel": "scan unrelated normals once, and save them for --panel",
}
_DEFAULTS = Settings()


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, **options: Any) -> None:
        # An abbreviation that works today would break when another option is added.
        super().__init__(prog, description=description, allow_abbrev=False, **options)
        self.add_argument("--version", action="version", version=f"clonelens {VERSION}")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


class _Once(argparse.Action):
    """Left to itself, argparse would drop the first of two normals without a word."""

    def __call__(self, parser: argparse.ArgumentParser, options: Any, value: Any, flag: Any = None) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} may be given only once")
        setattr(options, self.dest, value)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    command = "analyze" if arguments[:1] == ["analyse"] else next(iter(arguments), "")
    if command not in _SUMMARIES:
        return _window_parser().parse_args(arguments)
    summary = _SUMMARIES[command]
    parser = _Parser(f"clonelens {command}", f"{summary[0].upper()}{summary[1:]}.")
    parser.set_defaults(command=command)
    {"demo": _demo, "analyze": _analyze, "export": _export, "batch": _batch, "panel": _panel}[command](parser)
    return parser.parse_args(arguments[1:])


def inputs_of(options: argparse.Namespace) -> Inputs:
    return Inputs(**_given(Inputs, options))


def settings_of(options: argparse.Namespace) -> Settings:
    return Settings(**_given(Settings, options))


def named_file(text: str) -> NamedFile:
    """[NAME=]FILE. A path may itself hold "=", so the reading under which the file exists wins."""
    splits = [(text[:at], os.path.expanduser(text[at + 1 :])) for at, c in enumerate(text) if c == "="]  # noqa: PTH111
    readings = [("", text), *splits]
    name, path = next((each for each in readings if os.path.lexists(each[1])), readings[bool(splits)])
    return NamedFile(Path(path), name.strip() or None)


def _given(record: type, options: argparse.Namespace) -> dict[str, Any]:
    values = {field.name: getattr(options, field.name, None) for field in fields(record)}
    given = {name: value for name, value in values.items() if value is not None}
    return {name: tuple(value) if isinstance(value, list) else value for name, value in given.items()}


def _window_parser() -> _Parser:
    commands = "\n".join(f"  {name:10}{summary}" for name, summary in _SUMMARIES.items())
    parser = _Parser(
        "clonelens",
        "Review a tumour's copy number and clonal history. For research use only.",
        usage="clonelens [CASE]\n       clonelens COMMAND ...",
        epilog=f"commands:\n{commands}\n\n`clonelens COMMAND --help` describes each.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "case", nargs="?", type=Path, metavar="CASE", help="a case, or a folder of them, to open"
    )
    parser.set_defaults(command="window")
    return parser


def _demo(parser: _Parser) -> None:
    _output(parser, "DIR", "where the BAMs and demo.clonelens go (default: your data folder)", required=False)
    parser.add_argument("--no-window", action="store_true", help="print the summary and stop")
    parser.add_argument("--force", action="store_true", help="replace the demo case, and any review of it")


def _analyze(parser: _Parser) -> None:
    group = parser.add_argument_group("inputs")
    _file(group, "--normal", "FILE", "the matched normal: BAM, CRAM or GATK allelic counts")
    named: dict[str, Any] = {"type": named_file, "action": "append", "metavar": "[NAME=]FILE"}
    group.add_argument("--tumor", dest="tumors", help="a tumour, of the same kind; may repeat", **named)
    group.add_argument(
        "--counts", help="snp-pileup, seqz, a falcon table, or a VCF or BCF with AD; may repeat", **named
    )
    group.add_argument(
        "--normal-sample",
        action=_Once,
        metavar="NAME",
        help="the normal's column in a VCF of counts, or in a --somatic VCF beside a table",
    )
    _baseline(group)
    _file(group, "--mutations", "FILE", "a PyClone-VI input table")
    _shared_inputs(group)
    several: dict[str, Any] = {"type": Path, "action": "append"}
    group.add_argument(
        "--somatic", metavar="VCF", help="a caller's SNVs and indels (VCF or BCF); may repeat", **several
    )
    group.add_argument(
        "--sv",
        metavar="FILE",
        help="a caller's SVs (VCF, BCF, BEDPE, BreakDancer), needed for balanced ones; may repeat",
        **several,
    )
    group = _analysis_settings(parser)
    group.add_argument("--sex", type=str.lower, choices=get_args(Sex), help="(default: from the normal)")
    group.add_argument("--purity", type=float, help="the share of tumour cells, up to 1 (default: fitted)")
    group.add_argument("--ploidy", type=float, help="mean copies in tumour cells (default: fitted)")
    _output(parser, "CASE", "the case to write, NAME.clonelens")
    parser.add_argument("--force", action="store_true", help="replace an existing case")


def _export(parser: _Parser) -> None:
    from app.exporting.run import PANELS, PAPERS
    from core.export.catalog import FORMATS
    from core.export.spelling import Spelling

    parser.add_argument("case", type=Path, metavar="CASE")
    parser.add_argument("--format", required=True, type=str.lower, choices=list(FORMATS))
    _output(parser, "FILE", "(default: standard output, for a text format)", required=False)
    parser.add_argument("--sample", action=_Once, metavar="NAME", help="one biopsy only")
    meaning = "write chromosomes as 1, X, MT or as chr1, chrX, chrM (default: as in the input)"
    parser.add_argument("--contigs", type=str.lower, choices=get_args(Spelling), help=meaning)
    parser.add_argument("--paper", type=str.lower, choices=PAPERS, help="for pdf (default: a4)")
    parser.add_argument("--panel", type=str.lower, choices=PANELS, help="for png and svg (default: all)")


def _batch(parser: _Parser) -> None:
    parser.add_argument(
        "sheet", type=Path, metavar="SHEET", help="CSV, TSV or xlsx: patient, sample, role, file"
    )
    _output(parser, "DIR", "the folder for the cases")
    parser.add_argument(
        "--scheduler", metavar="ADDR", help="a Dask cluster to use (default: local processes)"
    )
    parser.add_argument("--force", action="store_true", help="also redo the cases that nobody has reviewed")
    group = parser.add_argument_group("inputs, for each patient who has none in the sheet")
    _shared_inputs(group)
    _baseline(group)
    _analysis_settings(parser)


def _panel(parser: _Parser) -> None:
    parser.add_argument("panel", nargs="+", type=Path, metavar="NORMAL", help="as for `analyze --panel`")
    _output(parser, "FILE", "the panel to write")
    parser.add_argument("--force", action="store_true", help="replace an existing panel")
    _assay_inputs(parser)
    _reading_settings(parser)


def _assay_inputs(group: argparse._ActionsContainer) -> None:
    _file(
        group, "--reference", "FASTA", "most CRAMs need it; gives reference alleles, and a table's GC content"
    )
    _file(group, "--targets", "BED", "exome or panel regions; also a Picard interval list")


def _shared_inputs(group: argparse._ActionsContainer) -> None:
    _assay_inputs(group)
    _file(group, "--germline", "VCF", "sites (VCF or BCF) to use instead of finding them in the normal")
    meaning = "unrelated normals, or a saved panel"
    group.add_argument("--panel", type=Path, nargs="+", action="extend", metavar="FILE", help=meaning)


def _baseline(group: argparse._ActionsContainer) -> None:
    meaning = (
        "a column of the counts, such as File3, that is an unrelated or pooled normal from the same batch"
    )
    group.add_argument("--baseline", action=_Once, metavar="COLUMN", help=meaning)


def _analysis_settings(parser: _Parser) -> argparse._ArgumentGroup:
    group = _reading_settings(parser)
    group.add_argument(
        "--method", type=str.lower, choices=get_args(Method), help=f"(default: {_DEFAULTS.method})"
    )
    return group


def _reading_settings(parser: _Parser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("settings")
    meaning = "GRCh37, GRCh38, T2T-CHM13, GRCm38, GRCm39 or unknown (default: recognised)"
    group.add_argument("--genome", metavar="NAME", help=meaning)
    group.add_argument("--min-mapq", type=int, metavar="N", help=f"of a read (default: {_DEFAULTS.min_mapq})")
    group.add_argument(
        "--min-baseq", type=int, metavar="N", help=f"of a base (default: {_DEFAULTS.min_baseq})"
    )
    group.add_argument("--threads", type=int, metavar="N", help="(default: every core)")
    return group


def _file(group: argparse._ActionsContainer, flag: str, metavar: str, meaning: str) -> None:
    group.add_argument(flag, type=Path, action=_Once, metavar=metavar, help=meaning)


def _output(parser: _Parser, metavar: str, meaning: str, required: bool = True) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, action=_Once, required=required, metavar=metavar, help=meaning
    )
