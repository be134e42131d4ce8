# Choosing a speed from the stability lobes.
#
#   chipform plan -report lobes.html     chatters at 12,000 rpm, and names better speeds
#   chipform plan -var speed=14970       the same cut, stable, and sooner done

variable "speed" {
  default = 12000
}

variable "depth" {
  default = 4
}

machine "mill" "vertical" {
  max_speed  = 18000
  power      = "7.5 kW"
  max_torque = 20
}

workpiece "block" "billet" {
  material = "AW-7075"
  length   = 120
}

tool "end_mill" "three_flute" {
  diameter     = 12
  teeth        = 3
  helix        = 30
  flute_length = 26

  # Made-up figures, of the kind that a tap test at the tip gives.
  mode {
    direction = "x"
    frequency = 1480
    damping   = 0.03
    stiffness = 9
  }

  mode {
    direction = "y"
    frequency = 1510
    damping   = 0.035
    stiffness = 10
  }
}

process "milling" "shoulder" {
  machine        = machine.vertical
  workpiece      = workpiece.billet
  tool           = tool.three_flute
  speed          = var.speed
  feed_per_tooth = 0.1
  depth          = var.depth
  width          = 4
  direction      = "down"

  force {
    kc              = 750
    mc              = 0
    radial_ratio    = 0.3
    edge_tangential = 20
    edge_radial     = 25
  }

  chart {
    from      = 5000
    max_depth = 10
  }
}

output "chatter" {
  value = process.shoulder.chatter
}

output "best_speed" {
  value = process.shoulder.best_speeds[0].speed
}
