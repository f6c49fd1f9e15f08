"""The words and literals of MySQL."""

import re

from wirework.formats.tracings.sources import as_text

# Nothing here backtracks, and each repeat is bounded, so that any input is scanned in linear time.
COMMENT = rb"/\*.*?\*/|(?:--|\#)[^\r\n]*+"
GAP = rb"(?>(?:\s++|" + COMMENT + rb"){0,100000})"
STRING = b"|".join(rb"Q(?>(?:[^Q\\]++|\\.|QQ){0,1000000})Q".replace(b"Q", quote) for quote in (b"'", b'"'))
NAME = rb'`(?>(?:[^`]++|``){0,200})`|"[^"]*+"|[\w$\x80-\xff]++'
VALUE = rb"(?>" + STRING + rb"|[-+.\w]++(?: ?(?:" + STRING + rb"))?)"

_ESCAPES = {b"0": b"\0", b"b": b"\b", b"n": b"\n", b"r": b"\r", b"t": b"\t", b"Z": b"\x1a"}
_ESCAPES |= {b"%": rb"\%", b"_": rb"\_"}
_ESCAPED = {quote: re.compile(rb"\\(.)|" + bytes([quote, quote]), re.DOTALL) for quote in b"'\""}
_PREFIXED = re.compile(rb"""(\w+) ?(['"].*)""", re.DOTALL)
_HEX = re.compile(rb"(?:0x|[xX]')((?:[0-9a-fA-F]{2})*)'?")
_BITS = re.compile(rb"(?:0b|[bB]')([01]{1,64})'?")
_WORDS = {b"NULL": None, b"TRUE": "1", b"FALSE": "0"}


class Literals(dict[bytes, str | None]):
    """The value of each literal, as text or None. Most recur, so each is worked out once."""

    def __missing__(self, token: bytes) -> str | None:
        value = self[token] = token.decode() if token.isdigit() else _value(token)
        return value


def name_in(token: bytes) -> str:
    return as_text(token.strip(b'`"').replace(b"``", b"`"))


def _value(token: bytes) -> str | None:
    if token[0] in _ESCAPED:
        inside = _ESCAPED[token[0]].sub(_unescaped, token[1:-1])
        return as_text(inside)
    if found := _HEX.fullmatch(token):
        return as_text(bytes.fromhex(found[1].decode()))
    if found := _BITS.fullmatch(token):
        return str(int(found[1], 2))
    if found := _PREFIXED.fullmatch(token):  # as in _binary 'text'
        return _value(found[2])
    return _WORDS.get(token.upper(), as_text(token))


def _unescaped(found: re.Match[bytes]) -> bytes:
    return found[0][:1] if found[1] is None else _ESCAPES.get(found[1], found[1])
