belief network "unknown"
node tide {
  type : discrete [ 2 ] = { "1", "0" };
}
node bait.kind {
  type : discrete [ 3 ] = { "worm", "(0,5]", "a: b" };
}
node bite {
  type : discrete [ 2 ] = { "no", "yes" };
}
probability ( tide ) {
   0.25, 0.75;
}
probability ( bait.kind ) {
   0.5, 0.5, 0e+00;
}
probability ( bite | tide, bait.kind ) {
  (0, 0) : 0.1, 0.9;
  (1, 0) : 0.4, 0.6;
  (0, 1) : 0.2, 0.8;
  (1, 1) : 0.5, 0.5;
  (0, 2) : 0.3, 0.7;
  (1, 2) : 0.6, 0.4;
}
