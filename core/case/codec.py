"""Frozen records as content-addressed blobs, and back.

An array is a blob of little-endian bytes; a record is JSON that names its arrays, and its large parts, by
their digests. What two results share is thus stored once, and the top digest covers everything below it.

Decoding follows the type annotations down from the class that is asked for. So a file can name no code to
run, and a class may move between modules. The top blob states its format, and one of an older format is
migrated as it is read. Its blobs are never rewritten, so a digest that was signed stays true.
"""

import dataclasses
import hashlib
import json
import typing
import weakref
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePath
from types import UnionType
from typing import Any, TypeVar

import deflate
import numpy as np

from core.case.migrations import FORMAT, migrate

Record = TypeVar("Record")
INLINE_BYTES = 400  # a longer part becomes a blob, so that the next result can refer to it
RECORDS_PER_CHUNK = 32  # a long tuple of records mostly grows at its end
PLAIN = (str, int, float, bool, type(None))


class UnknownContent(Exception):
    """A record has a field or a kind that this version does not know."""


class WrongDigest(ValueError):
    """A blob's bytes are not those that its digest names."""


@cache
def _field_types(record: type) -> dict[str, Any]:
    hints = typing.get_type_hints(record)
    return {field.name: hints[field.name] for field in dataclasses.fields(record) if field.init}


def _alternatives(hint: Any) -> tuple[Any, ...]:
    return typing.get_args(hint) if typing.get_origin(hint) in (typing.Union, UnionType) else (hint,)


def _arguments(hint: Any, container: type) -> tuple[Any, ...]:
    found = (typing.get_args(one) for one in _alternatives(hint) if typing.get_origin(one) is container)
    return next(found, (Any, ...))


def _as_json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode("ascii")


class Blobs:
    """A case's compressed blobs by digest. Not safe for two threads at once."""

    def __init__(self, packed: dict[str, tuple[int, bytes]] | None = None, verify: bool = False) -> None:
        """With `verify`, each blob that is read is held against its digest."""
        self._verify = verify
        self.packed = {} if packed is None else packed  # digest: the size when inflated, and the zlib stream
        # Records are immutable, so one that was seen before is not walked again. This keeps an accept cheap.
        self._encoded: dict[int, tuple[weakref.ref[Any], Any]] = {}
        self._decoded: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()

    def put(self, record: object) -> str:
        """Store a record, and return its digest."""
        return self._add(_as_json({"@format": FORMAT, "value": self._encode(record)}))

    def take(self, other: "Blobs") -> None:
        """All that was put into another, which is then not packed again."""
        for digest, blob in other.packed.items():
            self.packed.setdefault(digest, blob)
        for reference, encoded in list(other._encoded.values()):
            if (value := reference()) is not None:
                self._remember(value, encoded)

    def get(self, digest: str, kind: type[Record]) -> Record:
        written_as, value = self.top(digest)
        if written_as > FORMAT:
            raise UnknownContent(f"records of format {written_as}")
        if written_as < FORMAT:
            migrate(value := self.expanded(value), written_as)
        return typing.cast(Record, self._decode(value, kind))

    def stored_field(self, digest: str, name: str) -> Any:
        """One field of a record, as it was written and without the cost of the others."""
        record = self.top(digest)[1]
        return self.expanded((json.loads(self._inflated(record["@"])) if "@" in record else record)[name])

    def top(self, digest: str) -> tuple[int, Any]:
        """The format of what `put` stored, and its JSON. Format 1 did not state its number."""
        stored = json.loads(self._inflated(digest))
        return (stored["@format"], stored["value"]) if "@format" in stored else (1, stored)

    def expanded(self, value: Any) -> Any:
        """JSON with every blob and array that it refers to in its place."""
        if isinstance(value, list):
            return [item if type(item) is str else self.expanded(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "@" in value:
            return self.expanded(json.loads(self._inflated(value["@"])))
        if "@array" in value:
            return self._decode_array(value)
        if "@chunks" in value:
            return [item for chunk in value["@chunks"] for item in self.expanded(chunk)]
        return {key: self.expanded(item) for key, item in value.items()}

    def _add(self, data: bytes | memoryview) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if digest not in self.packed:
            self.packed[digest] = len(data), bytes(deflate.zlib_compress(data, 1))
        return digest

    def _inflated(self, digest: str) -> bytearray:
        size, stream = self.packed[digest]
        data = deflate.zlib_decompress(stream, size) if size else bytearray()
        if self._verify and hashlib.sha256(data).hexdigest() != digest:
            raise WrongDigest(digest)
        return data

    def _remember(self, value: object, encoded: Any) -> None:
        key, table = id(value), self._encoded
        table[key] = weakref.ref(value, lambda _: table.pop(key, None)), encoded

    def _encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, PLAIN):
            return value
        if isinstance(value, PurePath):
            return {"@path": str(value)}
        if isinstance(value, tuple):
            return self._encode_tuple(value)
        if isinstance(value, dict):
            return {"@dict": [[self._encode(key), self._encode(item)] for key, item in value.items()]}
        if known := self._encoded.get(id(value)):
            return known[1]
        if isinstance(value, np.ndarray):
            encoded = self._encode_array(value)
        elif dataclasses.is_dataclass(value):
            kind: type = type(value)
            fields = {name: self._encode(getattr(value, name)) for name in _field_types(kind)}
            encoded = self._inline_if_short({"@record": kind.__name__, **fields})
        else:
            raise TypeError(f"a case cannot hold a {type(value).__name__}")
        self._remember(value, encoded)
        return encoded

    def _encode_tuple(self, items: tuple[Any, ...]) -> Any:
        if len(items) > RECORDS_PER_CHUNK and dataclasses.is_dataclass(items[0]):
            starts = range(0, len(items), RECORDS_PER_CHUNK)
            chunks = [self._encode_tuple(items[at : at + RECORDS_PER_CHUNK]) for at in starts]
            return self._inline_if_short({"@chunks": chunks})
        return self._inline_if_short([item if type(item) is str else self._encode(item) for item in items])

    def _encode_array(self, array: np.ndarray) -> dict[str, Any]:
        if array.dtype.kind not in "biuf":
            raise TypeError(f"a case cannot hold an array of {array.dtype}")
        flat = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
        return {"@array": self._add(flat.view(np.uint8).data), "type": flat.dtype.str, "shape": array.shape}

    def _inline_if_short(self, encoded: Any) -> Any:
        text = _as_json(encoded)
        return encoded if len(text) <= INLINE_BYTES else {"@": self._add(text)}

    def _decode(self, value: Any, hint: Any) -> Any:
        if isinstance(value, list):
            return tuple(self._decode_items(value, _arguments(hint, tuple)))
        if not isinstance(value, dict):
            return value
        if "@" in value:
            return self._decode_blob(value, hint)
        if "@array" in value:
            return self._decode_array(value)
        if "@chunks" in value:
            return tuple(item for chunk in value["@chunks"] for item in self._decode(chunk, hint))
        if "@path" in value:
            return Path(value["@path"])
        if "@dict" in value:
            keys, items = _arguments(hint, dict)
            return {self._decode(key, keys): self._decode(item, items) for key, item in value["@dict"]}
        return self._decode_record(value, hint)

    def _decode_array(self, stored: dict[str, Any]) -> np.ndarray:
        # A view of a bytearray is writable. Numba would compile every kernel again for a read-only array.
        return np.frombuffer(self._inflated(stored["@array"]), np.dtype(stored["type"])).reshape(
            stored["shape"]
        )

    def _decode_items(self, items: list[Any], hints: tuple[Any, ...]) -> Iterator[Any]:
        repeated = hints[-1] is Ellipsis
        for index, item in enumerate(items):
            yield item if type(item) is str else self._decode(item, hints[0 if repeated else index])

    def _decode_blob(self, reference: dict[str, str], hint: Any) -> Any:
        digest = reference["@"]
        decoded = self._decoded.get(digest)
        if decoded is None:
            decoded = self._decode(json.loads(self._inflated(digest)), hint)
            if dataclasses.is_dataclass(decoded):
                self._decoded[digest] = decoded
                self._remember(decoded, reference)
        return decoded

    def _decode_record(self, fields: dict[str, Any], hint: Any) -> Any:
        name = fields["@record"]
        kinds = [kind for kind in _alternatives(hint) if dataclasses.is_dataclass(kind)]
        if len(kinds) > 1:  # only a union needs the name
            kinds = [kind for kind in kinds if typing.cast(type, kind).__name__ == name]
        if not kinds:
            raise UnknownContent(name)
        kind = typing.cast(type, kinds[0])
        types = _field_types(kind)
        if unknown := fields.keys() - types.keys() - {"@record"}:
            raise UnknownContent(f"{name}.{min(unknown)}")
        return kind(**{key: self._decode(fields[key], types[key]) for key in types if key in fields})
