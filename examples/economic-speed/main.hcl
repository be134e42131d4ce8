# Faster cutting saves the machine's time and costs edges. Find the cheapest cut that passes:
#
#   chipform optimize -vary speed=80:400 -vary feed=0.1:0.5 -minimize cost

variable "speed" {
  unit    = "m/min"
  default = 120
}

variable "feed" {
  unit    = "mm/rev"
  default = 0.2
}

machine "lathe" "shop" {
  max_speed     = 2500
  power         = "11 kW"
  hourly_rate   = 60
  handling_time = "30 s"
}

workpiece "shaft" "bar" {
  material = "C45"
  length   = 200
  diameter = 80
  holding  = "chuck_center"
}

tool "insert" "cnmg" {
  number         = 3
  entering_angle = 95
  nose_radius    = 0.8

  taylor {
    c           = 280
    m           = 0.25
    y           = 0.3
    x           = 0.1
    edge_cost   = 4
    change_time = "2 min"
  }
}

process "turning" "rough" {
  machine       = machine.shop
  workpiece     = workpiece.bar
  tool          = tool.cnmg
  cutting_speed = var.speed
  feed          = var.feed
  from          = 20
  to            = 200
  depth         = 2
  max_roughness = 3.2

  program {
    work_offset = "G55"
    origin      = 200
    coolant     = true
  }
}

output "cost" {
  value = process.rough.cost
}

output "tool_life" {
  value = process.rough.tool_life
}
