import sys

from ltlarena import Formula, LtlarenaError, Translator, run_limited

_PROGRAM = """
import sys, spot
form = ("parity max odd", "deterministic", "complete", "colored")
print(spot.translate(sys.argv[1], *form).to_str("hoa"))
"""


class Spot(Translator):
    """Spot's translator, which needs no other program."""

    seconds: float = 30.0
    gigabytes: float = 2.0

    def translate(self, formula: Formula) -> str:
        # Spot cannot be interrupted, so it works in a process of its own.
        done = run_limited(
            [sys.executable, "-P", "-X", "utf8", "-c", _PROGRAM, formula.explicit],
            what="Translating the formula with Spot",
            fix="Simplify the formula, or raise translator.seconds or translator.gigabytes "
            "(with translator=spot).",
            seconds=self.seconds,
            gigabytes=self.gigabytes,
        )
        if done.returncode:
            cause = (done.stderr.strip().splitlines() or [f"exit code {done.returncode}"])[-1]
            raise LtlarenaError(f"Spot could not translate the formula: {cause}. Simplify it.")
        return done.stdout
