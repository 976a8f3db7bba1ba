r"""A syntax tree as text again: LaTeX for a message, or plain text for the name of an unknown term.

>>> from symq.read.tree import Node, ONE, minus, name
>>> ratio = Node("div", name("rho"), minus(ONE, name("rho")))
>>> shown(ratio), shown(ratio, lambda text: "\\" + text)
('rho/(1 - rho)', '\\frac{\\rho}{1 - \\rho}')
"""

from __future__ import annotations

import re
from collections.abc import Callable

from symq.read.tree import Node

_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "=*": "="}
_CONSTANTS = {"pi": r"\pi", "oo": r"\infty"}
_OPERATORS = {"sum": r"\sum", "product": r"\prod", "integral": r"\int"}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LEVELS = {
    **dict.fromkeys(("add", "neg", "relation", "and", "or", "not"), _SUM),
    **dict.fromkeys(("mul", "div", "sum", "product", "over", "limit", "derivative", "integral"), _PRODUCT),
    "pow": _POWER,
}
_TEX_FUNCTIONS = {
    "sqrt": r"\sqrt{#}",
    "Abs": "|#|",
    "norm": r"\|#\|",
    "binomial": r"\binom{#}{#}",
    "floor": r"\lfloor # \rfloor",
    "ceiling": r"\lceil # \rceil",
    "gamma": r"\Gamma(#)",
}


def shown(node: Node, tex_name: Callable[[str], str] | None = None) -> str:
    """Plain text or, given the way to write a name, LaTeX."""
    return _Display(tex_name).text(node)


def filled(template: str, items: list[str]) -> str:
    """`template` with an item for each `#`."""
    pieces = template.split("#")
    return "".join(piece + item for piece, item in zip(pieces, [*items, *[""] * len(pieces)], strict=False))


class _Display:
    def __init__(self, tex_name: Callable[[str], str] | None) -> None:
        self.tex, self.name = tex_name is not None, tex_name or str

    def inner(self, node: Node, level: int) -> str:
        own = _ATOM if self.tex and node.op == "div" and level < _ATOM else _LEVELS.get(node.op, _ATOM)
        return self.text(node) if own >= level else f"({self.text(node)})"

    def word(self, text: str) -> str:
        if self.tex and text in ("log", "exp", "det", "sin", "cos", "tan", "Min", "Max"):
            return "\\" + text.lower()
        return rf"\operatorname{{{text.replace('trace', 'tr')}}}" if self.tex else text

    def text(self, node: Node) -> str:
        args = node.args
        match node.op:
            case "name":
                return self.name(node.text)
            case "constant":
                return _CONSTANTS.get(node.text, node.text) if self.tex else node.text
            case "opaque":
                text = filled(node.text, [self.text(arg) + " " * self.tex for arg in args])
                return re.sub(r" (?=[^\w\s+-]|$)", "", text) if self.tex else text
            case "add":
                terms = [self.text(arg) if arg.op == "neg" else self.inner(arg, _PRODUCT) for arg in args]
                return terms[0] + "".join(f" - {t[1:]}" if t[:1] == "-" else f" + {t}" for t in terms[1:])
            case "neg":
                return "-" + self.inner(args[0], _PRODUCT)
            case "mul":
                factors = [self.inner(arg, _PRODUCT if self.tex else _POWER) for arg in args]
                dot = r" \cdot " if self.tex else "*"
                return factors[0] + "".join((dot if f[:1].isdigit() else " ") + f for f in factors[1:])
            case "div" if self.tex:
                return rf"\frac{{{self.text(args[0])}}}{{{self.text(args[1])}}}"
            case "div":
                return f"{self.inner(args[0], _PRODUCT)}/{self.inner(args[1], _POWER)}"
            case "pow":
                power = f"{{{self.text(args[1])}}}" if self.tex else self.inner(args[1], _ATOM)
                base = self.inner(args[0], _ATOM)
                return f"{{{base}}}^{power}" if self.tex and "^" in args[0].text else f"{base}^{power}"
            case "relation":
                sign = _SIGNS.get(node.text, node.text) if self.tex else node.text
                return f"{self.text(args[0])} {sign} {self.text(args[1])}"
            case "and" | "or":
                return (", " if node.op == "and" else f" {self.word('or')} ").join(map(self.text, args))
            case "given":
                return f"{self.text(args[0])} | {', '.join(map(self.text, args[1:]))}"
            case "call":
                return f"{self.text(args[0])}{node.text}({', '.join(map(self.text, args[1:]))})"
            case "statistic":
                return f"{self.word(node.text)}[{', '.join(map(self.text, args))}]"
            case "function" if node.text in ("transpose", "factorial"):
                mark = "!" if node.text == "factorial" else r"^\top" if self.tex else "^T"
                return self.inner(args[0], _ATOM) + mark
            case "function" if self.tex and node.text in _TEX_FUNCTIONS:
                return filled(_TEX_FUNCTIONS[node.text], [self.text(arg) for arg in args])
            case "sum" | "product" | "integral" | "over" | "limit" | "derivative" if self.tex:
                return self.operator(node)
            case "order":
                return f"{node.text[0]}({self.text(args[0])})"
            case "law":
                return f"{self.word(node.text.split()[0])}({', '.join(map(self.text, args))})"
            case "number":
                return node.text
            case "vague":
                return r"\dots" if self.tex else "..."
        return f"{self.word(node.text or node.op)}({', '.join(map(self.text, args))})"

    def operator(self, node: Node) -> str:
        body, (x, *ends) = self.inner(node.args[0], _PRODUCT), map(self.text, node.args[1:])
        if node.op == "limit":
            return rf"\lim_{{{x} \to {ends[0]}}} {body}"
        if node.op == "derivative":
            order = "" if ends[0] == "1" else f"^{{{ends[0]}}}"
            return rf"\frac{{d{order}}}{{d {x}{order}}} {body}"
        if node.op == "integral":
            return rf"\int_{{{ends[0]}}}^{{{ends[1]}}} {body} \, d {x}"
        if node.op != "over":
            return rf"{_OPERATORS[node.op]}_{{{x}={ends[0]}}}^{{{ends[1]}}} {body}"
        forms = {"sum": rf"\sum_{{{x}}} {body}", "integral": rf"\int {body} \, d {x}"}
        return forms.get(node.text, rf"\langle {body} \rangle")
