# A shaft that bends out of tolerance, and the cheapest cure: the program moves the tool in
# by the predicted deflection. That is only as good as the force that the model assumes.
#
#   chipform advise -var compensate=false
#   chipform sweep -vary kc_error=-0.2:0.2:0.05
#   chipform sweep -samples 200 -vary "kc_error=normal(0,0.07)" -out samples.csv
#   chipform export process.finish -format gcode

variable "compensate" {
  default = true
}

variable "kc_error" {
  description = "By what share the real force is above the model's."
  default     = 0
}

machine "lathe" "shop" {
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
}

workpiece "shaft" "blank" {
  material = "C45"
  length   = 400
  diameter = 25
  holding  = "centers"
}

tool "insert" "sharp" {
  entering_angle = 90
  nose_radius    = 0
}

disturbance "step" "batch" {
  quantity = "hardness"
  amount   = var.kc_error
}

process "turning" "finish" {
  machine      = machine.shop
  workpiece    = workpiece.blank
  tool         = tool.sharp
  speed        = 1000
  feed         = 0.2
  depth        = 1
  compensate   = var.compensate
  tolerance    = "30 µm"
  disturbances = [disturbance.batch]

  force {
    kc           = 2350
    mc           = 0
    radial_ratio = 0.4
    axial_ratio  = 0.38
  }
}

output "diameter_error" {
  value = process.finish.max_diameter_error
}

output "form_error" {
  value = process.finish.form_error
}
