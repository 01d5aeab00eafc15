"""Calls into pysam's htslib that pysam does not offer, or makes with the GIL held or a record at a time.

Importing this module also keeps htslib off the network, where it would look for a CRAM's reference.
"""

import ctypes
import os
from typing import Any

import pysam
import pysam.libchtslib

from core.base import system

os.environ["REF_PATH"] = system.NULL_DEVICE + "/%s"
pysam.set_verbosity(0)  # failures are told once, by us
pysam.set_encoding_error_handler("replace")  # headers are typed in any code page

_library = ctypes.CDLL(pysam.libchtslib.__file__)
_address, _text, _int, _long = ctypes.c_size_t, ctypes.c_char_p, ctypes.c_int, ctypes.c_int64


def _bind(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((name, _library))


hts_open = _bind("hts_open", _address, _text, _text)
hts_close = _bind("hts_close", _int, _address)
hts_check_eof = _bind("hts_check_EOF", _int, _address)
hts_set_fai_filename = _bind("hts_set_fai_filename", _int, _address, _text)
sam_hdr_read = _bind("sam_hdr_read", _address, _address)
sam_hdr_destroy = _bind("sam_hdr_destroy", None, _address)
sam_hdr_nref = _bind("sam_hdr_nref", _int, _address)
sam_hdr_tid2name = _bind("sam_hdr_tid2name", _text, _address, _int)
sam_hdr_tid2len = _bind("sam_hdr_tid2len", _long, _address, _int)
sam_hdr_str = _bind("sam_hdr_str", _text, _address)
sam_index_build3 = _bind("sam_index_build3", _int, _text, _text, _int, _int)
sam_index_load3 = _bind("sam_index_load3", _address, _address, _text, _text, _int)
hts_idx_destroy = _bind("hts_idx_destroy", None, _address)
sam_itr_queryi = _bind("sam_itr_queryi", _address, _address, _int, _long, _long)
hts_itr_next = _bind("hts_itr_next", _int, _address, _address, _address, _address)
hts_itr_destroy = _bind("hts_itr_destroy", None, _address)
bam_init1 = _bind("bam_init1", _address)
bam_destroy1 = _bind("bam_destroy1", None, _address)

_CRAM_OPT_DECODE_MD, _CRAM_OPT_REQUIRED_FIELDS = 0, 18
_ALL_BUT_TAGS = 0x7FF

_library.hts_set_opt.argtypes = [_address, _int]  # the value is variadic


def choose_fields(file: int, with_tags: bool) -> None:
    """Spare a CRAM's decoder the optional fields, which the scanner never reads, or at least MD and NM."""
    if not with_tags:
        _library.hts_set_opt(file, _CRAM_OPT_REQUIRED_FIELDS, _int(_ALL_BUT_TAGS))
    _library.hts_set_opt(file, _CRAM_OPT_DECODE_MD, _int(0))
