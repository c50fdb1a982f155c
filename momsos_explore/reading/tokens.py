"""Cuts typed or pasted mathematics into tokens that remember their place."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..algebra.names import GREEK, canonical_name
from ..errors import InputError, TooLargeError
from ..settings import limits


class Token(NamedTuple):
    """`kind` is number, name, relation, separator, or, dots, over, newline, end or the symbol."""

    kind: str
    value: str
    start: int
    stop: int


# The bracket that opens a matrix inequality.
PSD = "psd("
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_GREEK_LETTERS = "".join(GREEK) + "µϕ"
_INDEX = r"(?:_\{[A-Za-z0-9]+\}|[₀-₉]+|(?<![Ss]qrt)\[[0-9]+\])"
_WORDS = ("not", "if", "else", "for", "where")
_LAYOUT = "left|right|q?quad|[bB]igg?[lr]?|mathrm|mathit|displaystyle"
# MATLAB's f = @(x, y) and Mathematica's f[x_, y_] :=
_HEADING = r"(?:\w{1,60}\ ?=\ ?)?@\([\w,\ ]*\)|\A\w{1,60}\[[\w,\ ]*_\]\ ?:?="
# Papers set variables in italic letters of their own.
_PLAIN_LETTERS = {
    code: unicodedata.normalize("NFKC", chr(code)) for code in (0x210E, *range(0x1D400, 0x1D800))
}
# A sum or product over permutations of the variables, such as \sum_{\text{cyc}}.
OVER = (
    r"(?:\\?(?:sum|prod)|[∑Σ∏Π])(?:\\(?:no)?limits)?\s*_\s*"
    r"(?:\{\s*(?:\\[a-z]+\s*\{\s*(?:cyc|sym)[a-z.]*\s*\}|(?:\\rm\s+)?(?:cyc|sym)[a-z.]*)\s*\}"
    r"|(?:\\[a-z]+\{(?:cyc|sym)[a-z.]*\}|cyc(?:lic)?|sym(?:metric)?))"
)
_PATTERN = re.compile(
    rf"""[ ]*(?:
    (?P<plain>[-+^(),])
  | (?P<letter>(?<=.)[A-Za-z][0-9]*(?=[-+*^)\ ]))
  | (?P<newline>\r\n|[\n\r]|\\\\)
  | (?P<over>{OVER})
  | (?P<psd>(?<![A-Za-z])(?:mx\.)?psd\ ?\((?=\s*\[))
  | (?P<dots>\.\.\.?|…|\\[lc]?dots)
  | (?P<blank>[^\S\n\r]+|[$&\u200b\ufeff]|\\[,;:!\ ()\[\]]|\\(?:{_LAYOUT})(?![A-Za-z])
      | \.(?=[\s$]*\Z)|\A{_HEADING})
  | (?P<fraction>[¼-¾⅐-⅞]|\\[dt]?frac\ ?[0-9]{{2}}(?![0-9.]))
  | (?P<number>(?:[0-9]+(?:\.(?![*^/.])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
  | (?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
  | (?P<name>
        (?:\\(?:{"|".join(GREEK.values())})(?![A-Za-z])|[{_GREEK_LETTERS}])(?:{_INDEX}|_?[0-9]+)?
      | [A-Za-z](?:[A-Za-z0-9]|_(?=[A-Za-z0-9]))*{_INDEX}?)
  | (?P<symbol>\\[A-Za-z]+|\\[{{}}]|\*\*|\.[*^/]|[<>=!~:]=|=[<>]|.)
    )""",
    re.VERBOSE,
)
_SYMBOLS = {
    spelling: (kind, value)
    for kind, value, spellings in [
        ("+", "+", "+"),
        ("-", "-", "- − – ‐ ‑"),
        ("*", "*", r"* .* · × ⋅ ∗ ∙ \cdot \times"),
        ("/", "/", "/ ./ ÷ ∕"),
        ("^", "^", "^ ** .^ ˆ"),
        ("|", "|", r"| \lvert \rvert"),
        ("frac", "frac", r"\frac \dfrac \tfrac"),
        ("name", "sqrt", r"√ \sqrt"),
        ("relation", "<=", r"<= =< ≤ ⩽ ≦ \le \leq \leqslant"),
        ("relation", ">=", r">= => ≥ ⩾ ≧ \ge \geq \geqslant"),
        ("relation", "<", r"< \lt"),
        ("relation", ">", r"> \gt"),
        ("relation", "=", "= == := ≔"),
        ("relation", "!=", r"!= ~= ≠ \ne \neq"),
        ("name", "max", r"\max"),
        ("name", "min", r"\min"),
        ("relation", "in", r"∈ \in"),
        ("or", "or", r"∨ \lor \vee"),
        ("(", "{", r"\{"),
        (")", "}", r"\}"),
        ("separator", ",", ","),
        ("separator", ";", ";"),
        *(("(", bracket, bracket) for bracket in "([{"),
        *((")", bracket, bracket) for bracket in ")]}"),
    ]
    for spelling in spellings.split()
}


def error_at(
    text: str, start: int, stop: int, message: str, kind: type[InputError] = InputError
) -> InputError:
    """An error whose message ends with the line at fault and a marker under the place."""
    line_start = text.rfind("\n", 0, start) + 1
    line_stop = (text + "\n").find("\n", start)
    left, right = max(line_start, start - 35), min(line_stop, start + 35)
    lead = "..." if left > line_start else ""
    excerpt = "".join(c if c.isprintable() else " " for c in text[left:right])
    marker = " " * (len(lead) + start - left) + "^" * max(1, min(stop, right) - start)
    tail = "..." if right < line_stop else ""
    error = kind(f"{message}\n    {lead}{excerpt}{tail}\n    {marker}")
    error.position = start
    return error


def tokenize(text: str) -> list[Token]:
    if len(text) > limits.text_length:
        raise TooLargeError(
            f"The text has more than {limits.text_length:,} characters. Shorten it, or raise "
            "mx.limits.text_length."
        )
    return list(_tokens(text))


# A problem's texts are read once for their names and once for their terms.
@lru_cache(maxsize=4)
def _tokens(text: str) -> list[Token]:
    tokens: list[Token] = []
    names: dict[str, str] = {}
    for match in _PATTERN.finditer(text if text.isascii() else text.translate(_PLAIN_LETTERS)):
        if (kind := match.lastgroup) == "blank":
            continue
        value, (start, stop) = match[kind or 0], match.span(kind or 0)
        if kind == "plain":
            tokens.append(Token(*_SYMBOLS[value], start, stop))
        elif value in names:
            tokens.append(Token("name", names[value], start, stop))
        elif kind == "newline":
            tokens.append(Token("newline", "", start, stop))
        elif kind == "psd":
            tokens.append(Token("(", PSD, start, stop))
        elif kind == "over":
            join = "sum" if re.match(r"\\?sum|[∑Σ]", value) else "prod"
            tokens.append(Token(kind, f"{join} {'cyc' if 'cyc' in value else 'sym'}", start, stop))
        elif kind == "number":
            tokens.append(Token("number", value.replace("−", "-"), start, stop))
        elif kind == "fraction":
            if len(value) == 1 and tokens and tokens[-1].kind == "number":
                message = "This may be a sum or a product. Write it as 3/2, or with + or *."
                raise error_at(text, tokens[-1].start, stop, message)
            spelled = "⁄".join(value[-2:]) if value[1:] else unicodedata.normalize("NFKC", value)
            top, bottom = spelled.split("⁄")
            parts = [("(", "("), ("number", top), ("/", "/"), ("number", bottom), (")", ")")]
            tokens += [Token(*part, start, stop) for part in parts]
        elif kind == "superscript":
            tokens.append(Token("^", "^", start, stop))
            if value[0] == "⁻":
                tokens.append(Token("-", "-", start, stop))
            tokens.append(Token("number", value.lstrip("⁻").translate(_SUPERSCRIPTS), start, stop))
        elif value == "and":
            tokens.append(Token("separator", value, start, stop))
        elif value in ("or", "in") or kind == "dots":
            own = "dots" if kind == "dots" else "relation" if value == "in" else "or"
            tokens.append(Token(own, value, start, stop))
        elif value in _WORDS:
            message = (
                f"'{value}' has no meaning here. Join constraints with a comma, 'and' or 'or'."
            )
            raise error_at(text, start, stop, message)
        elif kind in ("name", "letter"):
            try:
                names[value] = canonical_name(value)
                tokens.append(Token("name", names[value], start, stop))
            except InputError as error:
                raise error_at(text, start, stop, str(error)) from None
        elif kind == "symbol":
            if value not in _SYMBOLS:
                raise error_at(text, start, stop, _complaint(value))
            tokens.append(Token(*_SYMBOLS[value], start, stop))
    return tokens


def _complaint(symbol: str) -> str:
    if symbol.startswith("\\") and len(symbol) > 1:
        return f"{symbol[:30]} has no meaning in a polynomial. Use numbers, variables, + - * / ^."
    name = unicodedata.name(symbol, "unnamed").lower()
    return (
        f"The character {symbol!r} ({name}) has no meaning in a polynomial. "
        "Use numbers, variables, + - * / ^ and brackets."
    )
