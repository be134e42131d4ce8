# The controller is code, in TypeScript. The engine steps it at its own rate.

plugin "fuzzy-feed" {
  source  = "../dist"
  version = "~> 0.1"
}

machine "lathe" "shop" {
  max_speed = 2000
}

workpiece "shaft" "blank" {
  material = "C45"
  length   = 100
  diameter = 40
  holding  = "centers"
}

tool "insert" "cnmg" {
  entering_angle = 95
  nose_radius    = 0.8
}

disturbance "step" "hard_band" {
  quantity = "hardness"
  amount   = "30 %"
  from     = 30
  to       = 60
}

controller "fuzzy_feed" "load" {
  setpoint = "600 N"
  max_feed = 0.4
}

process "turning" "rough" {
  machine      = machine.shop
  workpiece    = workpiece.blank
  tool         = tool.cnmg
  speed        = 1200
  feed         = 0.25
  depth        = 1
  disturbances = [disturbance.hard_band]
  controllers  = [controller.load]
}

output "cycle_time" {
  value = process.rough.cycle_time
}
