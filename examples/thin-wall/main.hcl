# Finishing the top of a thin wall. Its twisting mode matters at the ends and not in the
# middle, so the limit and the best speed change along the path.

variable "speed" {
  default = 14000
}

machine "mill" "vertical" {
  max_speed = 24000
}

workpiece "plate" "rib" {
  material    = "AW-7075"
  orientation = "upright"
  length      = 40
  width       = 100
  thickness   = 4
  damping     = 0.015
  modes       = 3
}

tool "end_mill" "finisher" {
  diameter = 12
  teeth    = 4
  helix    = 38
}

process "milling" "flank" {
  machine        = machine.vertical
  workpiece      = workpiece.rib
  tool           = tool.finisher
  speed          = var.speed
  feed_per_tooth = 0.05
  depth          = 0.4
  width          = 0.5
  direction      = "down"
  tolerance      = "30 µm"

  chart {
    from      = 10000
    points    = 150
    max_depth = 2
  }
}

output "best_speed_map" {
  value = process.flank.best_speed_map
}
