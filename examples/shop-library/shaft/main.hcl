# Roughs and finishes a plain shaft between centres, from a bar 3 mm larger.

variable "lathe" {}

variable "inserts" {
  description = "A roughing and a finishing insert."
}

variable "length" {
  unit = "mm"
}

variable "diameter" {
  unit = "mm"
}

workpiece "shaft" "bar" {
  material = "C45"
  length   = var.length
  diameter = var.diameter + 3
  holding  = "centers"
}

process "turning" "rough" {
  machine       = var.lathe
  workpiece     = workpiece.bar
  tool          = var.inserts.roughing
  cutting_speed = 150
  feed          = 0.3
  diameter      = var.diameter + 0.6
}

process "turning" "finish" {
  machine       = var.lathe
  workpiece     = process.rough.part
  tool          = var.inserts.finishing
  cutting_speed = 200
  feed          = 0.1
  diameter      = var.diameter
  tolerance     = "20 µm"
}

output "cycle_time" {
  value = process.rough.cycle_time + process.finish.cycle_time
  unit  = "s"
}

output "error" {
  value = process.finish.max_diameter_error
}
