"""Seeded random MATLAB programs. Each reads the numbers p and q, and leaves its result in the row r."""

import random

_SCALARS = ("a", "b", "c", "p", "q")
_FUNCTIONS = ("abs", "sin", "cos", "tanh", "atan", "sign", "erf")
_OPERATORS = ("+", "-", "*", ".*", "+", "-", "<", ">=", "~=", "&", "|")
_NUMBERS = ("2", "3", "0.5", ".25", "1.5e-1", "2.", "1E0")


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.loops = 0

    def pick(self, *forms):
        return self.rng.choice(forms)

    def fill(self, form, depth):
        """$S is a scalar, $V a row of three, $M a 3 by 3 matrix, $I an index and $B a block."""
        parts = form.split("$")
        makers = {"S": self.scalar, "V": self.row, "M": self.matrix, "I": self.index, "B": self.block}
        return parts[0] + "".join(makers[part[0]](depth - 1) + part[1:] for part in parts[1:])

    def index(self, _depth):
        return self.pick("1", "2", "3", "end", "end-1")

    def scalar(self, depth):
        if depth <= 0:
            return self.pick(*_SCALARS, *_SCALARS, *_NUMBERS, "s.x", "d{2}")
        blank = self.pick("", " ")
        binary = f"$S{blank}{self.pick(*_OPERATORS)}{blank}$S"
        form = self.pick(
            binary, binary, binary, binary, "($S)", "(-$S)", "(~$S)", f"{self.pick(*_FUNCTIONS)}($S)",
            "$S/(2 + abs($S))", "(-2^2)", "2^-1^2", "cos($S)^2", "v($I)", "m($I, $I)", "m(5)", "sum($V)",
            "mean($V)", "max($V)", "min($S, $S)", "($V*$V')", "norm($V + 0)", "f($S)", "($S > 1 && $S < 2)",
            "($S > 1 || $S < 0)", "any($V > 1)", "all($V)", "numel($M)", "size($V, 2)",
            "polyval($V + 0, tanh($S))", "std($V)", "trace($M)",
        )  # fmt: skip
        return self.fill(form, depth)

    def row(self, depth):
        if depth <= 0:
            return self.pick("v", "(1:3)", "[a -b c]", "[a - b, +c p]", "[1 -2 - q 3]", "[a' b' (c)]")
        form = self.pick(
            "($V + $V)", "($V.*$V)", "(($S)*$V)", "($V*$M)", "[($S) ($S), ($S)]", "m($I, :)", "m(:, $I)'",
            "v([3 1 2])", "v(end:-1:1)", "cumsum($V)", "sum($M)", "max($M)", "sum($M, 2)'", "diag($M)'",
            "fliplr($V)", "linspace($S, $S, 3)", "[diff($V), ($S)]", "((tanh($M) + 4*eye(3))\\$V')'",
            "($V > $V)", "max($V, $S)", "arrayfun(f, $V + 0)", "($V./(1 + $V.^2))",
        )  # fmt: skip
        return self.fill(form, depth)

    def matrix(self, depth):
        if depth <= 0:
            return self.pick("m", "eye(3)", "[1 2 3\n4 5 6\n7 8 a]")
        form = self.pick(
            "[$V; $V; $V]", "$M'", "($M*$M)", "($V'*$V)", "diag($V)", "repmat($V, 3, 1)", "(full($M) - $V)",
            "reshape([$V, $V, $V], 3, [])", "kron($V, $V')", "inv(4*eye(3) + tanh($M))",
        )  # fmt: skip
        return self.fill(form, depth)

    def block(self, depth):
        return "\n".join(self.statement(depth) for _ in range(self.rng.randint(1, 3)))

    def statement(self, depth):
        name = self.pick("a", "b", "c")
        if depth <= 0 or self.rng.random() < 0.6:
            form = self.pick(
                f"{name} = 3*tanh($S);", f"{name} = 3*sin($S); % it's a note", "v = 2*tanh($V);",
                "m = tanh($M);", "v($I) = cos($S);", "m($I, :) = sin($V);", "m(:, $I) = atan($S);",
                "s.x = atan($S);", "s.('x') = sin($S) + ...\n 1;", "d{2} = cos($S);",
                "[a, b] = deal(sin($S), a);", f"eval(['{name} = v(' int2str(2) ') + ' num2str(pi) ';']);",
                "r(end+1) = $S;", "r = [r, $V];", "f = @(x) sin(x) + a;",
                "eval(sprintf('%s = %d*p;', 'c', 2));", "w = $V; w(2) = []; r = [r w];",
            )  # fmt: skip
            return self.fill(form, 3)
        self.loops += 1
        k = f"k{self.loops}"
        form = self.pick(
            "if TEST\n$B\nend", "if TEST\n$B\nelseif TEST\n$B\nelse\n$B\nend", f"for {k} = 1:2\n$B\nend",
            f"for {k} = [3 1]\nif TEST, continue; end\n{name} = sin({name} + {k});\nend",
            f"for {k} = 1:3\n{name} = cos({name});\nif TEST, break, end\nend",
            f"while abs({name}) > 0.1\n{name} = {name}/2;\nend",
            "switch 2*(TEST > 0)\ncase {1, 2}\n$B\notherwise\n$B\nend",
            "try\nif TEST, error('no'); end\n$B\ncatch\n$B\nend",
        )  # fmt: skip
        # What is appended inside a branch would make the length of r depend on p and q.
        text = self.fill(form, depth).replace("r(end+1) =", "r(1) =").replace("r = [r", "z = [r")
        while "TEST" in text:
            text = text.replace("TEST", f"({self.scalar(1)} > 0.377)", 1)
        return text


def program(seed):
    writer = Writer(seed)
    head = "a = p; b = q - 1; c = 0.7; v = [p 2 q]; m = [v; 1 0 a; c b 1]; r = 0;\n"
    head += "s = struct('x', 2); d = {1, q}; f = @(x) x*c;\n"
    body = "\n".join(writer.statement(2) for _ in range(5))
    return f"{head}{body}\nr = [r, a, b, c, v, m(:)', s.x, d{{2}}];\n"
