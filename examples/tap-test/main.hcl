# From a tap test to a spindle speed. The tool's tip was struck three times along x, and an
# analyser gave the response along y. Both files are simulated, and their heads say from what.
#
#   chipform inspect hammer-x.csv
#   chipform plan -report tap.html
#   chipform advise

variable "speed" {
  unit    = "rpm"
  default = 12000
}

data "modes" "x" {
  file = "hammer-x.csv"

  column {
    from        = "Hammer"
    sensitivity = "2.25 mV/N"
  }

  column {
    from        = "Accelerometer"
    sensitivity = "10.2 mV/g"
  }
}

data "modes" "y" {
  file = "tip-y.csv"
}

machine "mill" "vertical" {
  max_speed = 18000
  power     = "11 kW"
}

workpiece "block" "billet" {
  material = "7075"
  length   = 60
}

tool "end_mill" "three_flute" {
  diameter = 12
  teeth    = 3

  measured {
    data      = data.x
    direction = "x"
  }

  measured {
    data      = data.y
    direction = "y"
  }
}

process "milling" "slot" {
  machine        = machine.vertical
  workpiece      = workpiece.billet
  tool           = tool.three_flute
  speed          = var.speed
  feed_per_tooth = 0.1
  depth          = 1

  chart {
    from      = 6000
    max_depth = 4
    points    = 200
  }
}

output "best_speed" {
  value = process.slot.best_speeds[0].speed
}

output "best_depth" {
  value = process.slot.best_speeds[0].depth
}
