workpiece "shaft" "tube" {
  material = "C45"
  length   = 50
  diameter = 40
  bore     = 25
  holding  = "chuck"
}

tool "insert" "bar" {
  entering_angle = 93
  nose_radius    = 0.4
}
