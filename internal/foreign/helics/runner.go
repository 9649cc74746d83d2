package helics

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/taktsim/takt/internal/foreign"
)

// command is an entry of a runner file. Its words are only ever looked at.
type command struct {
	place
	name   string
	folder string
	words  []string
}

var (
	commandWord   = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s"'])+`)
	noQuotes      = strings.NewReplacer(`"`, "", "'", "")
	federateCount = regexp.MustCompile(` (?:-f|--(?:min_?)?fed(?:erate)?s?)[ =]?(\d{1,9})\b`)
	// helicsApp matches the programs that come with HELICS.
	helicsApp = regexp.MustCompile(`^helics[-_](app|player|recorder|connector|echo|source|tracer|clone|probe|fmi)\b`)
)

func readCommands(runner *document) ([]command, error) {
	var commands []command
	for _, entry := range runner.root.get("federates").each() {
		c, err := readCommand(runner.path, entry)
		if err != nil {
			return nil, err
		}
		commands = append(commands, c)
	}
	return commands, nil
}

func readCommand(runner string, entry *value) (command, error) {
	exec := entry.get("exec")
	if !exec.is(text) {
		return command{}, entry.errorf(`each of a runner's federates needs a command line under "exec"`)
	}
	c := command{place: exec.place, name: entry.get("name").scalar(), folder: filepath.Dir(runner)}
	c.folder = c.resolve(entry.get("directory").scalar())
	for _, word := range commandWord.FindAllString(exec.text, -1) {
		c.words = append(c.words, noQuotes.Replace(word))
	}
	if len(c.words) == 0 {
		return command{}, exec.errorf("the command line is empty")
	}
	return c, nil
}

func (c command) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(c.folder, path)
}

func (c command) program() string { return filepath.Base(c.words[0]) }

func (c command) isBroker() bool {
	return strings.HasPrefix(c.program(), "helics_broker") || strings.HasPrefix(c.program(), "helics-broker")
}

// files returns the paths of the JSON and TOML files that the command line names.
func (c command) files() []string {
	var paths []string
	for _, word := range c.words[1:] {
		if _, argument, isOption := strings.Cut(word, "="); isOption && !isCandidate(c.resolve(word)) {
			word = argument
		}
		if foreign.HasExtension(word, ".json", ".jsn", ".toml", ".ini") {
			paths = append(paths, c.resolve(word))
		}
	}
	return paths
}

// override returns a word with which the command line may change a federate's name or timing, or "".
func (c command) override(name string) string {
	for i, word := range c.words {
		option := optionName(word)
		if timeKeys[option] != "" || slices.Contains([]string{"flags", "flag", "observer", "separator"}, option) {
			return word
		}
		keepsName := strings.HasSuffix(word, "="+name) || (i+1 < len(c.words) && c.words[i+1] == name)
		if option == "name" && !keepsName {
			return word
		}
	}
	return ""
}

// expected returns how many federates a broker's command waits for, or 0.
func (c command) expected() int {
	option := federateCount.FindStringSubmatch(strings.Join(c.words, " "))
	if option == nil || !c.isBroker() {
		return 0
	}
	count, _ := strconv.Atoi(option[1]) // The pattern has at most nine digits.
	return count
}

// judgeBroker names a broker that has federates beyond those of its runner.
func (g *federation) judgeBroker(c command, started int) {
	if c.expected() > started {
		g.remarkf(open, c.place, "this broker waits for %d federates, and the runner starts %d", c.expected(), started)
	}
}

// addRunner adds the federates that a runner starts. It reports whether it found a file for each.
func (g *federation) addRunner(doc *document) (isComplete bool, err error) {
	if g.taken[doc] {
		return true, nil
	}
	g.taken[doc] = true
	given := map[string]*federate{}
	for _, f := range g.federates {
		given[f.file] = f
	}

	commands, err := readCommands(doc)
	if err != nil {
		return false, err
	}
	started := len(slices.DeleteFunc(slices.Clone(commands), command.isBroker))
	if started == 0 {
		g.remarkf(open, commands[0].place, "this runner starts only brokers")
	}

	isComplete = started > 0
	for _, c := range commands {
		g.judgeBroker(c, started)
		if option := otherTiming(c.words); option != "" {
			g.remarks = append(g.remarks, otherTimingRemark(c.place, option))
		}
		configs, err := g.configsOf(c)
		if err != nil {
			return false, err
		}
		isComplete = isComplete && (len(configs) > 0 || c.isBroker()) && c.expected() <= started
		for _, config := range configs {
			if err := g.start(c, config, given); err != nil {
				return false, err
			}
		}
	}
	return isComplete, nil
}

// configsOf returns the federates' files that a command uses. Most programs open theirs without being told
// to, so where the command line names none, it looks for the file that bears the federate's name.
func (g *federation) configsOf(c command) ([]*document, error) {
	var configs []*document
	missing := ""
	for _, path := range c.files() {
		if !isCandidate(path) {
			missing = path
			continue
		}
		doc := g.open(path)
		if doc.role != federateFile {
			if err := g.addFile(doc); err != nil {
				return nil, err
			}
		} else if !slices.Contains(configs, doc) {
			configs = append(configs, doc)
		}
	}

	switch {
	case c.isBroker():
		return nil, nil
	case len(configs) > 0:
		return configs, nil
	case missing != "":
		g.remarkf(open, c.place, "the command of %.200q names %s, which is not there", c.name, missing)
		return nil, nil
	}

	configs = g.filesNaming(c.name, c.folder)
	if chosen := slices.IndexFunc(configs, func(doc *document) bool { return g.taken[doc] }); chosen >= 0 {
		configs = configs[chosen : chosen+1]
	}
	switch len(configs) {
	case 0:
		const format = "the command of %.200q names no federate's file, and none in %s has that name"
		g.remarkf(open, c.place, format, c.name, c.folder)
	case 1:
		g.remarkf(assumed, place{}, "a command that names no file loads the one in its folder that has its name")
	}
	return configs, nil
}

// start adds the federate that a command starts, unless the user has given its file too.
func (g *federation) start(c command, config *document, given map[string]*federate) error {
	f := given[config.path]
	delete(given, config.path)
	if f == nil {
		var err error
		f, err = g.addFederate(config, c.name)
		if err != nil {
			return err
		}
	}

	if word := c.override(f.name); word != "" {
		f.doubtful = true
		f.unmodelled(c.place, "%.60s on its command line may override its file", word)
	}
	if helicsApp.MatchString(c.program()) {
		f.irregular = true
		f.unmodelled(c.place, "%.60s requests times of its own, not one period ahead", c.program())
	}
	return nil
}
