# Adaptive feed on LinuxCNC, with the force read over Modbus. Halfway along, the stock doubles.
# With no hardware, the control is the simulated one in linuxcnc/, and the rig stands in for
# the dynamometer. In three terminals, as a user who is not root:
#
#   linuxcnc linuxcnc/lathe.ini
#   linuxcnc/switch-on && chipform rig
#   chipform apply -real

variable "kc" {
  unit    = "MPa"
  default = 1700
}

variable "extra_stock" {
  unit    = "mm"
  default = 1
}

variable "daq" {
  default = "127.0.0.1:5020"
}

# A computer with no real-time kernel can stall for most of a second, so these times are long.
# On a machine, leave them out.
device "linuxcnc" "cnc" {
  axes     = "xz"
  watchdog = 2
  max_age  = 1.5
}

device "modbus" "daq" {
  host    = var.daq
  preset  = "labjack_t7"
  max_age = 1.5

  channel {
    name     = "force"
    terminal = "AIN0"
    unit     = "N"
    scale    = 500
    min      = -200
    max      = "4.9 kN"
  }
}

machine "lathe" "shop" {
  device              = device.cnc
  max_speed           = 2000
  power               = 5.5
  headstock_stiffness = 80
  carriage_stiffness  = 60
}

workpiece "shaft" "bar" {
  material = "C45"
  length   = 60
  diameter = 50
  holding  = "chuck"
}

tool "insert" "roughing" {
  entering_angle = 90
  nose_radius    = 0.4
  number         = 1
}

disturbance "step" "flange" {
  quantity = "allowance"
  amount   = var.extra_stock
  to       = 48
}

sensor "force" "dynamometer" {
  bandwidth = 100
  channel   = device.daq.channel.force
}

actuator "feed_drive" "z_axis" {
  time_constant = "5 ms"
}

controller "adaptive_feed" "load" {
  sensor      = sensor.dynamometer
  actuator    = actuator.z_axis
  setpoint    = "600 N"
  sample_rate = 200
  factor      = 8
  max_feed    = 0.35

  overload {
    limit    = "1.6 kN"
    reaction = "retract"
  }
}

process "turning" "rough" {
  machine      = machine.shop
  workpiece    = workpiece.bar
  tool         = tool.roughing
  from         = 36
  to           = 60
  speed        = 600
  feed         = 0.2
  depth        = 1
  disturbances = [disturbance.flange]
  controllers  = [controller.load]

  force {
    kc = var.kc
  }
}

output "cycle_time" {
  value = process.rough.cycle_time
}
