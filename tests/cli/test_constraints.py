"""What the program says about a model with constraints."""

from program import ProgramTest

PIGEONS = """{problem {name p mustbe <100} variables {a 3 b 3 c 3 d 3} functions {
  spare {scope [a d] costs [0 1 2 3 inf 5 6 7 8]}
  holes {scope [a b c] type alldiff params {exceptedvalues []}}
  shut {scope [a] costs [0 0 inf]}
  RULE}}"""
CLOSED = "closed {scope [b c] type gcc params {bounds [[2 0 0]]}}"


class Constraints(ProgramTest):
    def test_a_conflict_names_the_functions_of_the_file(self):
        self.write("m.cfn", PIGEONS.replace("RULE", CLOSED))
        result = self.result("solve", "m.cfn")
        self.assertEqual([rule["name"] for rule in result["conflict"]], ["shut", "holes", "closed"])
        self.assertIn("any fewer could:\n  factor 'shut' over a\n", self.call("solve", "m.cfn")[0])

    def test_info_lists_them_and_convert_keeps_their_meaning(self):
        self.write("m.cfn", PIGEONS.replace("RULE", ""))
        self.assertRegex(self.call("info", "m.cfn")[0], r"all_different +1, of up to 3 variables")
        self.assertIn("1 constraint", self.call("convert", "m.cfn", "copy.cfn")[1])
        self.assertEqual(self.result("solve", "copy.cfn", "--observe", "a=1")["cost"], 3)
        self.call("convert", "m.cfn", "copy.uai")
        result = self.result("solve", "copy.uai", "--observe", "1=2", "--observe", "2=2")
        self.assertEqual((result["conflict"], result["conflicting_rules"]), ([1, 2], None))
