package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/chipform/chipform/schemas/formats"
)

// responseOf runs a command with -json, whatever its exit status.
func responseOf(t *testing.T, dir string, args ...string) (response formats.Response, status int) {
	t.Helper()
	printed, err := exec.Command("chipform", append(args, "-json", "-chdir="+dir)...).Output()
	if err := errors.Join(conforms("response", printed), json.Unmarshal(printed, &response)); err != nil {
		t.Fatal(err)
	}
	return response, statusOf(err)
}

func folderWith(t *testing.T, spec string) string {
	dir := t.TempDir()
	write(t, dir+"/main.hcl", strings.NewReplacer("MACHINE", "", "PROCESS", "").Replace(spec))
	return dir
}

func example(t testing.TB, name string) string { return read(t, root+"/examples/"+name+"/main.hcl") }

// wantRemedies puts each remedy's HCL into the spec, and plans that afresh.
func wantRemedies(t *testing.T, spec string, names ...string) formats.Advice {
	t.Helper()
	response, status := responseOf(t, folderWith(t, spec), "advise")
	if status != 0 || len(response.Advice) != 1 {
		t.Fatalf("status %d: %+v", status, response)
	}
	var found []string
	for _, remedy := range response.Advice[0].Remedies {
		found = append(found, remedy.Name)
		dir := folderWith(t, strings.Replace(strings.NewReplacer("MACHINE", "", "PROCESS", "").Replace(spec), remedy.Replaces, remedy.HCL, 1))
		plan := planOf(t, chipform(t, dir, "plan", "-json"))
		results := plan.Blocks[slices.IndexFunc(plan.Blocks, func(b formats.Block) bool { return b.Address == response.Advice[0].Address })].Outcome.Results
		if results["cycle_time"] != remedy.Results["cycle_time"] || results["chatter"] == true || read(t, dir+"/main.hcl") != remedy.Text {
			t.Errorf("%s is not planned as it was advised", remedy.Name)
		}
	}
	if kept := slices.DeleteFunc(slices.Clone(found), func(name string) bool { return !slices.Contains(names, name) }); !slices.Equal(kept, names) {
		t.Errorf("the remedies are %v, want %v among them", found, names)
	}
	return response.Advice[0]
}

func TestTheLadderForASlenderShaft(t *testing.T) {
	t.Parallel()
	spec := with(example(t, "compensated-shaft"), "default = true", "default = false")
	advice := wantRemedies(t, spec, "compensation", "feed", "feed_schedule", "passes", "spring_passes", "eccentric_tension", "opposed_tool", "follower_rest", "steady_rest")
	below(t, "a tenth of the form error", advice.Remedies[0].Results["form_error"].(float64), 0.0136)
	if len(advice.Rejected) < 3 {
		t.Errorf("holdings and axial tension should fall short: %+v", advice.Rejected)
	}
	wantRemedies(t, with(spec, `"30 µm"`, `"80 µm"`), "chuck_and_center", "two_chucks", "axial_tension", "end_moment")

	dir := folderWith(t, spec)
	chipform(t, dir, "advise", "finish", "-write", "1")
	chipform(t, dir, "plan")
}

func TestCostRanksTheRemedies(t *testing.T) {
	t.Parallel()
	spec := with(example(t, "compensated-shaft"), "default = true", "default = false", "  carriage_stiffness", "hourly_rate = 60\nequipment_cost {\nsteady_rest = 0.1\nfollower_rest = 20\n}\ncarriage_stiffness")
	response, _ := responseOf(t, folderWith(t, spec), "advise")
	remedies := response.Advice[0].Remedies
	if !slices.IsSortedFunc(remedies, func(a, b formats.Remedy) int {
		return cmp.Compare(a.Results["cost"].(float64), b.Results["cost"].(float64))
	}) || remedies[len(remedies)-1].Name != "follower_rest" {
		t.Errorf("%+v", remedies)
	}
}

func TestRemediesForChatterMillingAndGrinding(t *testing.T) {
	t.Parallel()
	chattering := with(example(t, "compensated-shaft"), "entering_angle = 90", "entering_angle = 75", `"30 µm"`, "null", "depth        = 1", "depth = 0.5")
	wantRemedies(t, chattering, "passes", "damper", "steady_rest")
	wantRemedies(t, example(t, "lobes"), "speed", "depth")
	wantRemedies(t, grinder("plunge", with(plungeCycle, "spark_out = 3", "spark_out = 0.2")+"; tolerance = 0.001"), "spark_out", "gauge")
	slender := with(grinder("traverse", traverseCycle+"; form_tolerance = 0.003"), "diameter = 30", "diameter = 10", "wheelhead_stiffness = 5", "wheelhead_stiffness = 100")
	wantRemedies(t, slender, "spark_out", "steady_rest")
}

func TestOneInstanceIsRemediedAndTwoRemediesAreJoined(t *testing.T) {
	t.Parallel()
	spec := with(example(t, "compensated-shaft"), "default = true", "default = false", "workpiece.blank", "workpiece.blank[each.key]", "process.finish.", `process.finish["b"].`,
		`"blank" {`, `"blank" {`+"\nfor_each = toset([\"a\", \"b\"])", `"finish" {`, `"finish" {`+"\nfor_each = { a = 1, b = 0.03 }", `"30 µm"`, "each.value")
	wantRemedies(t, spec, "compensation", "feed", "steady_rest")

	// Only the speed keeps to the lathe's limit, and it does nothing for the size.
	spec = with(example(t, "compensated-shaft"), "default = true", "default = false", "  carriage_stiffness", "max_speed = 800\ncarriage_stiffness")
	if advice := wantRemedies(t, spec); !strings.Contains(advice.Remedies[0].Name, "speed") || !strings.Contains(advice.Remedies[0].Name, "+") {
		t.Errorf("%+v", advice.Remedies[0].Name)
	}
}

func TestOptimizeFindsTheEconomicSpeedAndTheLimitsThatBind(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, example(t, "economic-speed"))
	response, _ := responseOf(t, dir, "optimize", "-vary=speed=80:400", "-minimize=cost")
	// The cheapest life is (1/m − 1)·(the change + the edge's cost in machine time) = 18 min.
	near(t, "the speed", response.Variables["speed"].Value.(float64), 280/(math.Pow(18, 0.25)*math.Pow(0.2, 0.3)*math.Pow(2, 0.1)), 0.5)
	if len(response.Optimum.Binding)+len(response.Optimum.AtEnd) > 0 {
		t.Errorf("%+v", response.Optimum)
	}
	response, _ = responseOf(t, dir, "optimize", "-vary=speed=80:400", "-vary=feed=0.1:0.5", "-minimize=cost", "-out=best.vars")
	feed := math.Sqrt(32 * 0.8 * 3.2e-3)
	near(t, "the feed", response.Variables["feed"].Value.(float64), feed, 1e-4)
	near(t, "the speed at that feed", response.Variables["speed"].Value.(float64), 280/(math.Pow(18, 0.25)*math.Pow(feed, 0.3)*math.Pow(2, 0.1)), 1.5)
	if binding := response.Optimum.Binding; len(binding) != 1 || !strings.Contains(binding[0].Name, "roughness") {
		t.Errorf("%+v", binding)
	}
	if plan := planOf(t, chipform(t, dir, "plan", "-json", "-var-file=best.vars")); plan.Outputs["cost"].Value != response.Outputs["cost"].Value {
		t.Errorf("the variable file gives %v", plan.Outputs)
	}
}

func TestOptimizeKeepsClearOfChatterUnlessToldOtherwise(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, example(t, "lobes")+block(`output "deep"`, "value = var.depth")+block(`output "limit"`, "value = process.shoulder.critical_depth"))
	response, _ := responseOf(t, dir, "optimize", "-vary=depth=1:5", "-maximize=deep", "-spread=4")
	near(t, "the depth", response.Variables["depth"].Value.(float64), response.Outputs["limit"].Value.(float64), 0.003)
	if response, _ = responseOf(t, dir, "optimize", "-vary=depth=1,5", "-maximize=deep", "-ignore-warnings"); response.Variables["depth"].Value != 5.0 {
		t.Errorf("%+v", response.Variables)
	}
}

func TestASweepsRowsAreThoseOfItsPlans(t *testing.T) {
	t.Parallel()
	// With no output on the limit, a sweep does not search for it, and must still tell chatter.
	spec, _, _ := strings.Cut(example(t, "lobes"), "\noutput")
	dir := folderWith(t, spec+block(`output "force"`, "value = process.shoulder.max_cutting_force"))
	vary := []string{"sweep", "-vary=speed=11000:15000:2000", "-vary=depth=3,6"}
	rows, err := csv.NewReader(bytes.NewReader(chipform(t, dir, vary...))).ReadAll()
	if err != nil || len(rows) != 7 {
		t.Fatal(err, rows)
	}
	chatters := 0
	for _, row := range rows[1:] {
		plan := planOf(t, chipform(t, dir, "plan", "-json", "-var=speed="+row[0], "-var=depth="+row[1]))
		force, _ := strconv.ParseFloat(row[2], 64)
		warned := strings.Contains(row[4], "chatter")
		if warned {
			chatters++
		}
		if force != plan.Outputs["force"].Value || warned != plan.Blocks[len(plan.Blocks)-1].Outcome.Results["chatter"] {
			t.Errorf("%v is not %v", row, plan.Outputs)
		}
	}
	if chatters == 0 || chatters == 6 {
		t.Errorf("%d of 6 chatter", chatters)
	}
	chipform(t, dir, append(vary, "-out=table.parquet")...)
	table, err := parquet.ReadFile[struct {
		Force   *float64 `parquet:"force"`
		Verdict *string  `parquet:"verdict"`
	}](dir + "/table.parquet")
	if err != nil || len(table) != 6 || fmt.Sprint(*table[5].Force) != rows[6][2] || *table[5].Verdict != rows[6][3] {
		t.Errorf("%v, %v", table, err)
	}
}

func TestASweepWorksOutWhatTheSpecCanSee(t *testing.T) {
	t.Parallel()
	spec, _, _ := strings.Cut(example(t, "plate-study"), "\noutput")
	for _, value := range []string{"process.pass.control.ideal.uncontrolled.critical_depth", "[process.pass.control.ideal.uncontrolled][0].critical_depth", "[for p in [process.pass] : p.chatter_margin][0]"} {
		dir := folderWith(t, spec+block(`output "x"`, "value = "+value))
		response, _ := responseOf(t, dir, "sweep", "-vary=speed=20000")
		if want := planOf(t, chipform(t, dir, "plan", "-json", "-var=speed=20000")).Outputs["x"].Value; want == nil || response.Combinations[0].Outputs["x"].Value != want {
			t.Errorf("%s is %v, want %v", value, response.Combinations[0].Outputs, want)
		}
	}
}
