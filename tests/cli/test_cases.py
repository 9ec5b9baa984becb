"""Files of cases: Netica's, missing values, and columns that are no variables."""

import json

from program import ESPRESSO, HARD, ProgramTest, strict_json, table

PLAIN = "Taste,Flow\nsour,slow\n,fast\n"


def named_model(**variables):
    """A CFN model in which the last state of each variable is the best."""
    functions = {
        f"f{index}": {"scope": [name], "costs": list(range(len(states), 0, -1))}
        for index, (name, states) in enumerate(variables.items())
    }
    problem = {"name": "test", "mustbe": "<1000"}
    return json.dumps({"problem": problem, "variables": variables, "functions": functions})


class Cases(ProgramTest):
    def answer(self, text, *more, command="partition", model=ESPRESSO, status=0):
        cases = self.write("c.csv", text)
        return self.call(command, model, "--cases", cases, "--quiet", *more, status=status)

    def sums(self, text):
        return [row["log10_z"] for row in table(self.answer(text)[0])]

    def test_every_case_that_time_does_not_reach_has_its_row(self):
        # Each hard case takes half a second, and this memory limit makes the batches short.
        count = 3000
        text = "0,id\n" + "".join(f'1,"a ""{i}"\n' for i in range(count)) + "7,bad\n"
        limits = ["--time-limit", 1, "--memory-limit", "64MiB", "--threads", 1]
        how = {"model": self.write("m.uai", HARD), "status": 2}
        for command in ("solve", "partition"):
            for form in ([], ["--json"]):
                out = self.answer(text, *limits, *form, command=command, **how)[0]
                rows = list(map(strict_json, out.splitlines())) if form else table(out)
                self.assertEqual(rows.pop()["status"], "error")
                self.assertEqual([int(row.pop("line")) for row in rows], list(range(2, count + 2)))
                ids = [row.pop("columns")["id"] if form else row.pop("id") for row in rows]
                self.assertEqual(ids, [f'a "{i}' for i in range(count)])
                # The session passes over the earlier of these, and never sees the later.
                self.assertEqual(rows[20]["status"], "unknown")
                self.assertEqual(rows[20:], [rows[20]] * (count - 20))

    def test_the_forms_that_netica_writes(self):
        head = "// ~->[CASE-1]->~\r\n\r\n// Saved from Taste, Flow\r\n\r\n"
        for form in (
            "IDnum\tNumCases\tTaste\tFlow\n7\t1\tsour\tslow\n8\t2.5\t*\tfast\n",
            head + "Taste\tFlow\t\r\nsour\tslow\t\r\n// the next day\r\n*\tfast\t// guessed\r\n",
            head + "IDnum  Taste   Flow\n  7    sour    slow  \n\n  8    *       #2\n",
            "IDnum\tTaste\t\tFlow\n7\tsour\t\tslow\n8\t*\tfast\n",
            "IDnum\tTaste\tFlow\n7\tsour\t\t\tslow\n8 * fast // aligned by hand\n",
            "/* two\n   lines */\n" + "// more\n" * 20 + "Taste Flow\nsour slow\n/**/ * fast\n",
        ):
            self.assertEqual(self.sums(form), self.sums(PLAIN), form)

    def test_neticas_own_columns_are_carried_without_a_word(self):
        out, err = self.answer("// a comment\nIDnum\tNumCases\tTaste\n501\t3\tsour\n")
        (row,) = table(out)
        self.assertEqual((row["line"], row["IDnum"], row["NumCases"], err), ("3", "501", "3", ""))

    def test_netica_gives_a_continuous_node_its_measured_value(self):
        model = self.write("m.cfn", named_model(age=["0..2", "2..18", "18..99"], b=["no", "yes"]))
        text = "IDnum\tage\tb\n1\t1\t*\n2\t2\t*\n3\t17.5\t*\n4\t99\t*\n5\t#1\t0\n6\t100\t*\n"
        out, err = self.answer(text, command="solve", model=model, status=2)
        ages = [row["age"] for row in table(out)]
        self.assertEqual(ages, ["0..2", "2..18", "2..18", "18..99", "2..18", ""])
        self.assertRegex(err, "warning: .*'0' under 'b' is taken as the index")

    def test_an_uncertain_finding_is_a_bad_row(self):
        err = self.answer("IDnum\tTaste\n1\t{sour, bitter}\n", status=2)[1]
        self.assertRegex(err, "c.csv:2: .*--likelihood")

    def test_signs_of_a_missing_value(self):
        for sign in ("*", "?", ".", "NA", "n/a", "nan", "NULL", "<NA>", "\\N", ' "?" '):
            self.assertEqual(self.sums(f"Taste,Flow\nsour,slow\n{sign},fast\n"), self.sums(PLAIN))
        self.assertIn("'None'", self.answer("Limescale\nNone\n", status=2)[1])

    def test_a_state_may_be_named_like_a_missing_value(self):
        model = self.write("m.cfn", named_model(a=["?", "yes"], b=["no", "yes"]))
        (row,) = table(self.answer("a,b\n?,?\n", command="solve", model=model)[0])
        self.assertEqual((row["a"], row["b"]), ("?", "yes"))

    def test_identifiers_and_remarks_are_carried(self):
        text = 'Cup,Taste,Notes on Flow,Flow\n-07,sour,"thin,\n""flat""",slow\n'
        text += "B,,=1+1,fast\nC,sweet,,\n"
        out, err = self.answer(text, status=2)
        rows = table(out)
        self.assertEqual([row["log10_z"] for row in rows[:2]], self.sums(PLAIN))
        self.assertEqual(
            [(row["Cup"], row["Notes on Flow"]) for row in rows],
            [("-07", 'thin,\n"flat"'), ("B", "'=1+1"), ("C", "")],
        )
        self.assertIn("'Cup', 'Notes on Flow'", err)
        lines = [
            strict_json(line) for line in self.answer(text, "--json", status=2)[0].splitlines()
        ]
        self.assertEqual(lines[1]["columns"], {"Cup": "B", "Notes on Flow": "=1+1"})
        self.assertEqual((lines[2]["status"], lines[2]["columns"]["Cup"]), ("error", "C"))

    def test_a_misspelt_variable_is_refused(self):
        for heading, cell, meant in (
            ("Flwo", "slow", "'Flow'"),
            ("lime_scale", "heavy", "'Limescale'"),
            ("Temprature", "0", "'Temperature'"),
            ("17", "0", "an index below 9"),
        ):
            cases = self.write("c.csv", f"Taste,{heading}\nsour,{cell}\n")
            self.assert_refused(["solve", ESPRESSO, "--cases", cases], "c.csv:1", heading, meant)

    def test_a_column_that_may_be_a_variable_gets_a_warning(self):
        for heading, cell, variable in (
            ("Scaling", "heavy", "Limescale"),
            ("Waiter", "Jo", "Water"),
        ):
            err = self.answer(f"Taste,{heading}\nsour,{cell}\n")[1]
            self.assertRegex(err, f"warning: .*'{heading}'.*'{variable}'")

    def test_a_usual_heading_is_never_refused(self):
        model = self.write("m.cfn", named_model(D=["no", "yes"], E=["no", "yes"]))
        out = self.answer("ID,E\n1,no\n", command="solve", model=model)[0]
        self.assertEqual(table(out)[0]["ID"], "1")

    def test_a_title_may_name_a_variable(self):
        for title in ("Taste, by month\n\n", "Taste of the week\n"):
            self.assertEqual(self.sums(title + PLAIN), self.sums(PLAIN))

    def test_no_column_name_comes_twice(self):
        names = ("status", "error", "line", "cost", "line.1")
        model = self.write("m.cfn", named_model(**{name: ["a", "b"] for name in names}))
        text = "status,cost_lower_bound,id,id\na,x,y,z\n"
        header, row = self.answer(text, command="solve", model=model)[0].splitlines()
        self.assertEqual(
            header,
            "line,status,cost_lower_bound.1,id,id.1,cost,cost_lower_bound,"
            "status.1,error.1,line.2,cost.1,line.1,error",
        )
        self.assertEqual(row, "2,optimal,x,y,z,6,6,a,b,b,b,b,")
        line = strict_json(self.answer(text, "--json", command="solve", model=model)[0])
        self.assertEqual(line["columns"], {"cost_lower_bound": "x", "id": "y", "id.1": "z"})
