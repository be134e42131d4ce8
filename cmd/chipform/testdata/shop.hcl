variable "holding" { default = "centers" }
variable "material" { default = "C45" }

machine "lathe" "shop" {
  min_speed          = 50
  max_speed          = 2000
  max_feed           = 0.5
  max_feed_rate      = 900
  power              = 3
  max_torque         = 15
  carriage_stiffness = 50
}

workpiece "shaft" "blank" {
  material = var.material
  length   = 200
  diameter = 20
  holding  = var.holding
}

tool "insert" "t" {
  entering_angle = 90
  nose_radius    = 0.8
}
