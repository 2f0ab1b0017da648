"""The man page and the completions, as they are installed, in man and in each shell."""

import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

from program import PROGRAM, ROOT, predjit

HELP = predjit("--help").stdout.decode()
OPTIONS = set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", HELP, re.M))
# A line that is being typed, and what may end it.
CASES = {
    "predjit e": {"eval", "explain"},
    "predjit filter --": OPTIONS,
    "predjit filter --format j": {"json", "jsonl"},
    "predjit filter -d c": {"capture", "compare"},
    "predjit filter --max re": {"record_bytes=", "regex_bytes="},
}

# zsh completes only at a prompt, so one is started, and what it would offer is written down.
ZSH_SETUP = r"""
fpath=($FOLDER $fpath)
autoload -U compinit && compinit -u -D
zstyle ':completion:*' insert-tab false
finish() { zle complete-word; exit }
zle -N finish && bindkey '^I' finish
compadd() {
  local -a found
  (( ${@[(I)-[OAD]]} )) || { builtin compadd -O found "$@"; print -l -- $found >> $FOUND }
  builtin compadd "$@"
}
"""
ZSH = r"""
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'eval $SETUP; echo ready$((1 + 1))'
zpty -r shell line '*ready2*'
zpty -w shell "$LINE"$'\t'
while zpty -r shell line; do :; done
cat $FOUND
"""


def run(*command, **variables):
    environment = {**os.environ, "LC_ALL": "C.UTF-8", **variables}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and not done.stderr, f"{command}: {done.stderr}"
    return done.stdout


class Manual(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        run("cmake", "--install", Path(PROGRAM).parents[1] / "tools/cli", "--prefix", cls.prefix)
        cls.share = cls.prefix / "share"

    def test_help_fits_a_terminal(self):
        self.assertGreater(len(OPTIONS), 30)
        self.assertEqual([line for line in HELP.splitlines() if len(line) > 80], [])

    def test_the_pages_have_every_option(self):
        page = run("man", "--warnings", "-l", self.share / "man/man1/predjit.1", MANWIDTH="100")
        self.assertIn("predjit filter -c browser '? ^ chrom ; firefox' events.csv", page)
        for text in (page, (ROOT / "docs/command-line.md").read_text()):
            self.assertEqual(set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text)), OPTIONS)

    def test_bash(self):
        script = self.share / "bash-completion/completions/predjit"
        for line, expected in {**CASES, "predjit filter --tier = j": {"jit"}}.items():
            words = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}"
            call = "compopt() { :; }; _predjit; echo ${COMPREPLY[*]}"
            offered = run("bash", "-c", f". {shlex.quote(str(script))}; {words}; {call}")
            self.assertEqual(set(offered.split()), expected)

    def test_zsh(self):
        for index, (line, expected) in enumerate(CASES.items()):
            places = {
                "FOLDER": self.share / "zsh/site-functions",
                "FOUND": self.prefix / str(index),
            }
            offered = run(
                "zsh", "-f", "-c", ZSH, SETUP=ZSH_SETUP, LINE=line, TERM="xterm", **places
            )
            self.assertEqual(set(offered.split()), expected)

    def test_fish(self):
        script = self.share / "fish/vendor_completions.d/predjit.fish"
        for line, expected in CASES.items():
            code = "source $argv[1]; complete -C $argv[2]"
            offered = run("fish", "--no-config", "-c", code, script, line, HOME=str(self.prefix))
            self.assertEqual({row.split("\t")[0] for row in offered.splitlines()}, expected)


if __name__ == "__main__":
    unittest.main()
