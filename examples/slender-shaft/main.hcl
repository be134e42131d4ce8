# A stepped shaft between centres: a Ø28 seat, and a Ø22 stem 320 mm long.

variable "finish_feed" {
  description = "The feed of the last pass."
  unit        = "mm/rev"
  default     = 0.1
}

variable "finish_depth" {
  description = "What roughing leaves on the radius."
  unit        = "mm"
  default     = 0.15

  validation {
    condition     = var.finish_depth > 0 && var.finish_depth <= 1
    error_message = "A finishing pass takes up to 1 mm."
  }
}

variable "process_damping" {
  description = "How much the flank damps a vibration. This is a guess; with 0, both cuts chatter."
  unit        = "N/mm"
  default     = 600
}

locals {
  stem = { from = 80, to = 400, diameter = 22 }
}

workpiece "shaft" "blank" {
  material = "C45"
  holding  = "centers"
  damping  = 0.05

  section {
    length   = 80
    diameter = 28
  }
  section {
    length   = 320
    diameter = "1 in"
  }
}

process "turning" "rough" {
  machine       = machine.shop
  workpiece     = workpiece.blank
  tool          = tool.roughing
  cutting_speed = 110
  feed          = 0.25
  from          = local.stem.from
  to            = local.stem.to
  diameter      = local.stem.diameter + 2 * var.finish_depth
  passes        = 2

  force {
    process_damping = var.process_damping
  }
}

process "turning" "finish" {
  machine       = machine.shop
  workpiece     = process.rough.part # with the barrel that roughing left
  tool          = tool.finishing
  cutting_speed = 150
  feed          = var.finish_feed
  from          = local.stem.from
  to            = local.stem.to
  diameter      = local.stem.diameter
  tolerance     = "50 µm"
  max_roughness = 1.6

  force {
    process_damping = var.process_damping
  }
}

check "takt" {
  assert {
    condition     = process.rough.cycle_time + process.finish.cycle_time <= convert("5 min", "s")
    error_message = "A shaft must take five minutes at the most."
  }
}

output "cycle_time" {
  value = process.rough.cycle_time + process.finish.cycle_time
  unit  = "s"
}

output "oversize_at_middle" {
  value = at(process.finish.diameter_error, 200)
}
