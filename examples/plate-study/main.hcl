# The simulated study in M. Chodnicki's doctoral thesis (Gdańsk University of Technology, 2011):
# a 60 mm pass of an unbalanced ball end over a bronze plate, damped by an ideal force.
# The thesis does not give the tool's matrices, so the tool here is a plain steel cantilever.
#
# Each plan cuts with and without control, so these 1,080 rows are the study's 2,160 runs:
#
#   chipform sweep -report study.html -out study.csv \
#     -vary speed=4000,6000,8000,9000,10000,12000,14000,16000,18000,20000 \
#     -vary depth=0.1:0.4:0.1 -vary tilt=0,15,30 -vary kc=1000,2000,3000 -vary damping=0.005,0.01,0.02

variable "speed" {
  default = 9000
}

variable "depth" {
  default = 0.2
}

variable "tilt" {
  default = 15
}

variable "kc" {
  default = 2000
}

variable "damping" {
  default = 0.01
}

variable "gain" {
  default = 500
}

machine "mill" "vertical" {}

workpiece "plate" "bronze" {
  material  = "bronze"
  modulus   = "129.5 GPa"
  density   = 7500
  poisson   = 0.33
  length    = 150
  width     = 50
  thickness = 5
  damping   = var.damping
  modes     = 3

  point {
    name = "tip"
    x    = 150
    y    = 25
  }
}

tool "end_mill" "ball" {
  diameter        = 16
  teeth           = 2
  ball            = true
  clearance_angle = 10
  unbalance       = 300 * 0.5 # 300 g at 0.5 mm

  # The first mode of Ø16 mm of steel that overhangs 104 mm.
  dynamic "mode" {
    for_each = ["x", "y"]
    content {
      direction = mode.value
      frequency = 1070
      mass      = 0.041
      damping   = 0.05
    }
  }
}

controller "modal_damping" "ideal" {
  modes = ["workpiece_mode_1"]
  at    = ["tip"]
  gain  = var.gain
}

process "milling" "pass" {
  machine        = machine.vertical
  workpiece      = workpiece.bronze
  tool           = tool.ball
  speed          = var.speed
  feed_per_tooth = 0.1
  depth          = var.depth
  tilt           = var.tilt
  from           = [90, 25]
  to             = [150, 25]
  controllers    = [controller.ideal]

  force {
    kc           = var.kc
    mc           = 0
    radial_ratio = 0.3
  }
}

output "uncontrolled_rms" {
  value = process.pass.control.ideal.uncontrolled.workpiece_rms
  unit  = "mm"
}

output "rms_ratio" {
  value = process.pass.control.ideal.rms_ratio
}

output "rms_ratio_with_mean" {
  value = process.pass.control.ideal.rms_ratio_with_mean
}

output "plate_rms_ratio" {
  value = process.pass.control.ideal.workpiece_rms_ratio
}

output "plate_rms_ratio_with_mean" {
  value = process.pass.control.ideal.workpiece_rms_ratio_with_mean
}
