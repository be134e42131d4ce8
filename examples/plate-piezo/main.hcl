# A bronze cantilever plate under a ball end, with and without a piezo that damps it.
# It follows the rig in M. Chodnicki's doctoral thesis (Gdańsk University of Technology, 2011).
# The modulus, the two added masses and the proof mass are chosen to give the frequencies measured there.
#
#   chipform plan -report plate.html
#   chipform plan -var phase=120         a filter that is off makes it worse
#   chipform plan -var feed=0.1          a heavier cut saturates the piezo

variable "speed" {
  default = 9000
}

variable "feed" {
  default = 0.01
}

# A guess, in N/mm. The ratio hangs on it.
variable "process_damping" {
  default = 200
}

variable "phase" {
  default = 0
}

machine "mill" "vertical" {}

workpiece "plate" "bronze" {
  for_each  = { bare = "9.5 g", piezo = "20.5 g" }
  material  = "bronze"
  modulus   = "129.5 GPa"
  density   = 7500
  poisson   = 0.33
  length    = 150
  width     = 50
  thickness = 5
  damping   = 0.0013
  modes     = 4

  # The accelerometer, and then the piezo's housing too.
  point {
    name = "tip"
    x    = 150
    y    = 25
    mass = each.value
  }
}

tool "end_mill" "ball" {
  diameter        = 16
  teeth           = 2
  ball            = true
  clearance_angle = 10
  runout          = "3 µm"

  beam {
    overhang = 104
    modulus  = "210 GPa"
    density  = 7850
    damping  = 0.05
  }
}

sensor "accelerometer" "tip" {
  measure   = "tip"
  bandwidth = "5 kHz"
}

actuator "piezo" "bender" {
  at        = "tip"
  stiffness = 0.0205
  stroke    = "210 µm"
  mass      = "4.4 g"
}

controller "modal_damping" "active" {
  modes       = ["workpiece_mode_1"]
  damping     = var.phase == 0 ? 0.033 : null
  gain        = var.phase == 0 ? null : 1e5
  sensors     = [sensor.tip]
  actuators   = [actuator.bender]
  sample_rate = "10 kHz"

  filter {
    phase = var.phase
  }
}

process "milling" "pass" {
  for_each       = { bare = [], piezo = [controller.active] }
  machine        = machine.vertical
  workpiece      = workpiece.bronze[each.key]
  tool           = tool.ball
  speed          = var.speed
  feed_per_tooth = var.feed
  depth          = 0.1
  tilt           = 15
  from           = [130, 25]
  to             = [150, 25]
  controllers    = each.value

  force {
    kc              = 2000
    mc              = 0
    radial_ratio    = 0.3
    process_damping = var.process_damping
  }
}

output "rms_ratio" {
  value = process.pass["piezo"].control.active.rms_ratio
}

output "rms_ratio_with_mean" {
  value = process.pass["piezo"].control.active.rms_ratio_with_mean
}
