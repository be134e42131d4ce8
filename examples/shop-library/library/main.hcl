# A spec sees the outputs, and its plan shows only the blocks that it uses.

machine "lathe" "toolroom" {
  max_speed           = 2500
  power               = "7.5 kW"
  headstock_stiffness = 120
  tailstock_stiffness = 60
  carriage_stiffness  = 150
}

machine "mill" "vertical" {
  max_speed = 12000
  power     = "11 kW"
}

tool "insert" "cnmg" {
  for_each       = { roughing = 1.2, finishing = 0.4 }
  entering_angle = 95
  nose_radius    = each.value
}

output "toolroom_lathe" {
  value = machine.toolroom
}

output "vertical_mill" {
  value = machine.vertical
}

output "inserts" {
  value = tool.cnmg
}
