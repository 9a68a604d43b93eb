package batch

import (
	"encoding/xml"
	"strings"

	"github.com/bolt-prover/bolt/repl/screen"
)

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     float64     `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    float64       `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Type    string `xml:"type,attr"`
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit gives the results as JUnit XML, with a test case for each. Refuted and unproved are failures.
func JUnit(results []Result) ([]byte, error) {
	suite := junitSuite{Name: "bolt", Tests: len(results)}
	for _, r := range results {
		var text strings.Builder
		r.Print(screen.New(&text), screen.New(&text))
		headline, _, _ := strings.Cut(text.String(), "\n")
		problem := &junitProblem{r.Exit().String(), headline, text.String()}
		c := junitCase{Class: r.Script, Name: r.Script, Time: seconds(r.Took)}
		if r.Report != nil {
			c.Name += ": " + r.Report.Subject()
		}
		switch r.Exit() {
		case Proved:
			c.Output = text.String()
		case Refuted, Unproved:
			c.Failure = problem
			suite.Failures++
		default:
			c.Error = problem
			suite.Errors++
		}
		suite.Cases, suite.Time = append(suite.Cases, c), suite.Time+c.Time
	}
	data, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	return []byte(xml.Header + string(data) + "\n"), err
}
