// BIF and XMLBIF.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

// Five lines: a test's own text starts on line 6.
const std::string kBifHead = R"(variable A { type discrete [2] { a0, a1 }; }
variable B { type discrete [3] { b0, b1, b2 }; }
variable C { type discrete [2] { c0, c1 }; }
probability (A) { table 1, 2; }
probability (B) { table 1, 2, 3; }
)";

void expect_table_of_c(const std::string& body, const std::vector<double>& weights) {
  const Model model = parse_model(kBifHead + "probability (C | A, B) {" + body + "}", Format::kBif);
  EXPECT_EQ(scope_of(model, 2), (std::vector{0, 1, 2}));
  expect_weights(model, 2, weights);
}

TEST(Bif, MatchesRowsByLabel) {
  expect_table_of_c(
      "(a1, b2) 11, 12; (a0, b0) 1, 2; (a1, b0) 7, 8; (a0, b2) 5, 6; (a0, b1) 3, 4; (a1 b1) 9 10;",
      {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
}

TEST(Bif, HasTheChildSlowestInAFlatTable) {
  expect_table_of_c("table 1 3 5 7 9 11  2 4 6 8 10 12;", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
}

TEST(Bif, FillsOnlyUnlistedRowsWithTheDefault) {
  expect_table_of_c("(a0, b1) 0, 0; default 1, 2; (a1, b2) 3, 4;",
                    {1, 2, 0, 0, 1, 2, 1, 2, 1, 2, 3, 4});
}

TEST(Bif, NeverTakesANumericLabelForAnIndex) {
  const std::string text = R"(variable A { type discrete [2] { 1, 0 }; }
      variable B { type discrete [1] { b }; }
      probability (A) { table 1, 1; } probability (B | A) { (0) 5; (1) 7; })";
  expect_weights(parse_model(text, Format::kBif), 1, {7, 5});
}

TEST(Bif, TakesCommentsPropertiesQuotesAndOddNames) {
  const Model model = parse_model(R"(// a title
      NETWORK "my net" { property "a; }" b; property url = http://a/b; }
      Variable "X ray" { /* ; */ property p = (1, 2); TYPE discrete[4]{ <5 Asy/Patch C# "{" } }
      variable très { type discrete [1] { 12+ }; property 5" wide; }
      probability ( "X ray" ) { property q; table 1 2 3 4e-1; } # a note
      probability ( très "X ray" ) { ("{") 5; default .5/* half */; })",
                                  Format::kBif);
  EXPECT_EQ(names_in(model), "X ray(<5,Asy/Patch,C#,{) très(12+)");
  expect_weights(model, 0, {1, 2, 3, 0.4});
  expect_weights(model, 1, {0.5, 0.5, 0.5, 5});
}

TEST(Bif, MayBeWrappedInItsNetworkBlock) {
  const std::string text = kept_input("bif/wrapped.bif");
  expect_weights(parse_model(text, Format::kBif), 1, {.2, .8, 1, 0});
  expect_refusals(Format::kBif,
                  {{text.substr(0, text.size() - 2), "7: found the end of the file, expected '}'"},
                   {text + "}", "9: found '}', expected 'network'"}});
}

TEST(Bif, TakesTheLongestNameThatARowSpells) {
  const std::string text = R"(variable A { type discrete [4] { "a b", "a  b", "a b c", a }; }
      variable B { type discrete [1] { b }; } probability (A) { table 1 1 1 1; }
      probability (B | A) { (a) 4; (a  b) 2; (a   b	c) 3; (a b) 1; })";
  expect_weights(parse_model(text, Format::kBif), 1, {1, 2, 3, 4});
}

TEST(Bif, RefusesAWrongDeclaration) {
  const std::string head = kBifHead + "variable ";
  expect_refusals(
      Format::kBif,
      {{"network n {}", "1: found the end of the file, expected 'variable'"},
       {head + "A { type discrete [1] { a }; }", "6: found a second variable named 'A'"},
       {head + "D { type discrete [2] { d, d }; }", "6: found a second state named 'd'"},
       {head + "D { type discrete [3] { d, e }; }", "6: found 2 states of 'D', expected 3"},
       {head + "D { type continuous; }", "6: found 'continuous', expected 'discrete'"},
       {head + "D { property p }", "6: found an endless property, expected ';'"},
       {head + "\"D {\n", "6: found a quoted text that does not end on its line"},
       {head + "tr\xe8s {", "6: found 'tr\\xe8s', expected a name in UTF-8"}});
}

TEST(Bif, RefusesAWrongTable) {
  const std::string head = kBifHead + "probability ";
  expect_refusals(
      Format::kBif,
      {{kBifHead, "5: found the end of the file, expected the probabilities of 'C'"},
       {head + "(A) { table 1, 2; }", "6: found a second probability block for 'A'"},
       {head + "(C | 0) {", "6: found '0', expected the name of a declared variable"},
       {head + "(C | C) {", "6: found variable 'C' twice in a scope"},
       {head + "(C | A) { (a0) 1, 2;\n}", "7: found '}', expected the row ('a1')"},
       {head + "(C | A) { (a0) 1, 2;\n(a0) 1, 2; }", "7: found the row ('a0') again"},
       {head + "(C | A) { (a0) 1, 2;\ntable 1 2 3 4; }", "7: found the row ('a0') again"},
       {head + "(C | A) { (0) 1, 2; }", "6: found '0', expected a state of 'A'"},
       {head + "(C) { default 1 2;\ndefault 1 2; }", "7: found a second default row"},
       {head + "(C) { table 1; }", "6: found ';', expected a table entry"},
       {head + "(C) { table 0,5, 0,5; }", "6: found '0', expected ';' after the last entry"},
       {head + "(C) { table 1, -2; }", "6: found '-2', expected a table entry"}});
}

/// A test's own text starts on line 5.
std::string xml_network(const std::string& rest) {
  return R"(<BIF VERSION="0.3"><NETWORK><NAME>n</NAME>
<VARIABLE TYPE="nature"><NAME> A </NAME><OUTCOME>&lt;5</OUTCOME><OUTCOME>&#233;</OUTCOME></VARIABLE>
<variable><name>B</name><outcome>x</outcome><outcome>y</outcome><outcome>z</outcome></variable>
<DEFINITION><FOR>A</FOR><TABLE>1 2</TABLE><PROPERTY>p</PROPERTY></DEFINITION>
)" + rest +
         "</NETWORK></BIF>";
}

std::string xml_table_of_b(const std::string& entries) {
  return xml_network("<definition><for>B</for><given>A</given><table>" + entries +
                     "</table></definition>");
}

TEST(XmlBif, HasTheChildFastest) {
  const std::string text = xml_table_of_b("1 2 3 <!-- 9 --> 4\n<![CDATA[5]]> 6");
  for (const Format format : {Format::kXmlBif, Format::kBif}) {
    const Model model = parse_model(text, format);
    EXPECT_EQ(names_in(model), "A(<5,é) B(x,y,z)");
    EXPECT_EQ(scope_of(model, 1), (std::vector{0, 1}));
    expect_weights(model, 1, {1, 2, 3, 4, 5, 6});
  }
}

TEST(XmlBif, FollowsItsDeclaredEncoding) {
  const std::string text = R"(<?xml version="1.0" encoding="ISO-8859-1"?>)" +
                           replaced(xml_table_of_b("1 2 3 4 5 6"), "&#233;", "\xe9");
  EXPECT_EQ(names_in(parse_model(text, Format::kXmlBif)), "A(<5,é) B(x,y,z)");
  expect_refusals(Format::kXmlBif, {{replaced(text, "ISO-8859-1", "runes"),
                                     "1: found the unknown encoding 'runes'"}});
}

TEST(XmlBif, KnowsEncodingsAsPythonAndJavaSpellThem) {
  const std::string body = replaced(xml_table_of_b("1 2 3 4 5 6"), "&#233;", "\xe9");
  for (const std::string name : {"latin-1", "latin_1", "ISO8859_1", "iso_8859_15", "Cp1252"}) {
    const std::string text = "<?xml version='1.0' encoding='" + name + "'?>";
    EXPECT_EQ(parse_model(text + body, Format::kXmlBif).state_name(0, 1), "é") << name;
  }
}

TEST(XmlBif, ReadsCrLfAsLf) {
  const std::string text = replaced(
      replaced(xml_table_of_b("1 2 3 4 5 6"), "<name>B", "<name>B\r\nC"), "<for>B", "<for>B\nC");
  EXPECT_EQ(parse_model(text, Format::kXmlBif).variable_name(1), "B\nC");
}

TEST(XmlBif, NamesTheOtherFormatsThatShareItsExtension) {
  expect_refusals(Format::kXmlBif,
                  {{"<u:XMLBIF version='0.6' xmlns:u='x'/>", "1: found the XML of UnBBayes"},
                   {"<smile/>", "1: found GeNIe's XDSL"}});
}

TEST(XmlBif, ExpandsNoEntityOfTheDocument) {
  const std::string text = R"(<!DOCTYPE BIF [<!ENTITY e "long">]>)" +
                           replaced(xml_table_of_b("1 2 3 4 5 6"), "&#233;", "&e;");
  EXPECT_EQ(names_in(parse_model(text, Format::kXmlBif)), "A(<5,&e;) B(x,y,z)");
}

TEST(XmlBif, RefusesWhatIsWrong) {
  expect_refusals(
      Format::kXmlBif,
      {{"<html/>", "1: found no <BIF>, expected one"},
       {xml_network("<DEFINITION>"), "5: found broken XML"},
       {xml_network(""), "3: found no <DEFINITION> for 'B', expected one"},
       {xml_network("<VARIABLE TYPE='decision'/>"), "5: found a variable of type 'decision'"},
       {xml_network("<VARIABLE><NAME>C</NAME></VARIABLE>"), "5: found a variable with no states"},
       {xml_network("<DEFINITION><FOR>A</FOR></DEFINITION>"), "5: found a second <DEFINITION>"},
       {xml_network("<DEFINITION><FOR>C</FOR></DEFINITION>"), "5: found 'C', expected the name"},
       {xml_table_of_b("1 2 3 4 5"), "5: found a table of 5 entries, expected 6"},
       {xml_table_of_b("1 2 3 4 5 6\n7"), "6: found '7', expected </table> after 6 entries"},
       {xml_table_of_b("1 2 3\r\n4 5\r\n0,5"), "7: found '0,5', expected a table entry"},
       {xml_table_of_b("1 2 3 <b>4</b> 5 6"), "5: found an element in a <table>"}});
}

TEST(XmlBif, NeedsNoRecursionForDeepNesting) {
  const std::string levels(100'000, '?');
  const std::string nest = replaced(levels, "?", "<a>") + replaced(levels, "?", "</a>");
  expect_refusals(Format::kXmlBif, {{xml_network(nest), "3: found no <DEFINITION> for 'B'"}});
}

}  // namespace
}  // namespace costshift::testing
