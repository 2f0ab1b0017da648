// Answers the questions of driver.cpp with the `semver` package in the given folder.
const semver = require(process.argv[2]);

// npm also takes padding and a leading v, which strict SemVer does not.
const strict = (text) => (/^v|^\s|\s$/.test(text) ? null : semver.parse(text));
const order = (left, right) => (left && right ? "<=>"[semver.compare(left, right) + 1] : "-");

const commands = {
  strict: (left, right) => order(strict(left), strict(right)),
  coerced: (left, right) => order(semver.coerce(left), semver.coerce(right)),
  satisfies(range, version) {
    if (semver.validRange(range) === null) return "refused";
    return semver.satisfies(version, range) ? "yes" : "no";
  },
};

const lines = require("fs").readFileSync(0, "utf8").split("\n").slice(0, -1);
const answers = lines.map((line) => {
  const [command, ...words] = line.split("\x1f");
  return commands[command](...words);
});
console.log(answers.join("\n"));
