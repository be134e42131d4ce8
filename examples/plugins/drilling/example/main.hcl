# A hole through a hard band. The disturbance and the controller are the built-in ones.

plugin "drilling" {
  source  = "../dist"
  version = "~> 0.1"
}

variable "hardness" {
  description = "How much harder the band is."
  default     = 0.4
}

machine "mill" "vertical" {
  max_speed = 8000
  power     = "7.5 kW"
}

workpiece "block" "flange" {
  material = "C45"
  length   = 100
}

tool "twist_drill" "twelve" {
  diameter   = 12
  max_torque = 20
}

disturbance "step" "hard_band" {
  quantity = "hardness"
  amount   = var.hardness
  from     = 15
  to       = 25
}

controller "adaptive_feed" "torque" {
  measure  = "torque"
  setpoint = "12 N·m"
  max_feed = 0.3
}

process "drilling" "hole" {
  machine      = machine.vertical
  workpiece    = workpiece.flange
  tool         = tool.twelve
  speed        = 900
  feed         = 0.15
  depth        = 40
  through      = true
  disturbances = [disturbance.hard_band]
  controllers  = [controller.torque]
}

output "cycle_time" {
  value = process.hole.cycle_time
}

output "torque" {
  value = process.hole.torque
}
