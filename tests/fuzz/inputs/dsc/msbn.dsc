network "Pump" { format: "dsc"; version: 1.0; }
properties { type cost = real, "to observe; in euros"; type label = choice of [other, problem]; }
node Fuse
{
  name: "The \"main\" fuse";  // a comment
  type = discrete[2] { "Whole", "Blown" };
  position = (120, -40);
  cost: 2.5;
}
node Flow { type: discrete[3]; }
probability(Fuse) { 0.9, 0.1; }
probability(Flow | Fuse) { default = 0.2, 0.3, 0.5; ("Blown") = 1, 0, 0; }
