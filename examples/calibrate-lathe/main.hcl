# Calibrating a lathe from three test cuts on a stout bar. A dynamometer gave the forces, and a
# micrometer the oversize at three places. Both files are simulated, and their heads say from what.
#
#   chipform fit -data diameters.csv -fit headstock,tailstock,carriage -out lathe.auto.vars
#   chipform plan

variable "feed" {
  unit    = "mm/rev"
  default = 0.2
}

variable "depth" {
  unit    = "mm"
  default = 2
}

# First guesses, which the fit replaces.
variable "headstock" {
  unit    = "N/µm"
  default = 100
}

variable "tailstock" {
  unit    = "N/µm"
  default = 100
}

variable "carriage" {
  unit    = "N/µm"
  default = 100
}

data "force_law" "c45" {
  file           = "forces.csv"
  entering_angle = 90
}

machine "lathe" "shop" {
  headstock_stiffness = var.headstock
  tailstock_stiffness = var.tailstock
  carriage_stiffness  = var.carriage
}

workpiece "shaft" "bar" {
  material = "C45"
  length   = 300
  diameter = 60
  holding  = "centers"
}

tool "insert" "sharp" {
  entering_angle = 90
  nose_radius    = 0
}

process "turning" "test" {
  machine   = machine.shop
  workpiece = workpiece.bar
  tool      = tool.sharp
  speed     = 800
  feed      = var.feed
  depth     = var.depth

  force {
    kc           = data.c45.kc
    mc           = data.c45.mc
    radial_ratio = data.c45.radial_ratio
    axial_ratio  = data.c45.axial_ratio
  }
}

output "at_head" {
  value = at(process.test.diameter_error, 20)
  unit  = "mm"
}

output "at_middle" {
  value = at(process.test.diameter_error, 150)
  unit  = "mm"
}

output "at_tail" {
  value = at(process.test.diameter_error, 280)
  unit  = "mm"
}
