# One light pass on a Ø10 × 300 rod, held in six ways. Which leaves it straightest?
# Without process damping, the plan expects all but one of them to chatter.

locals {
  setups = {
    centers   = { holding = "centers" }
    chucked   = { holding = "chuck_center" }
    steadied  = { holding = "chuck_center", rests = [170] }
    followed  = { holding = "chuck_center", follower = true }
    pulled    = { holding = "chuck_pivot", tension = "8 kN" }
    eccentric = { holding = "chuck_pivot", tension = "1 kN", eccentricity = 1 }
  }
}

machine "lathe" "shop" {
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
}

tool "insert" "finishing" {
  entering_angle = 93
  nose_radius    = 0.2
}

workpiece "shaft" "rod" {
  for_each = local.setups
  material = "AISI 4140"
  length   = 300
  diameter = 10
  holding  = each.value.holding
}

process "turning" "pass" {
  for_each     = local.setups
  machine      = machine.shop
  workpiece    = workpiece.rod[each.key]
  tool         = tool.finishing
  speed        = 2000
  feed         = 0.08
  depth        = 0.2
  tension      = lookup(each.value, "tension", null)
  eccentricity = lookup(each.value, "eccentricity", null)

  dynamic "steady_rest" {
    for_each = lookup(each.value, "rests", [])
    content {
      position  = steady_rest.value
      stiffness = 10
    }
  }

  dynamic "follower_rest" {
    for_each = lookup(each.value, "follower", false) ? [1] : []
    content {
      offset    = 10
      stiffness = 5
    }
  }
}

output "form_error" {
  value = { for name, pass in process.pass : name => round(1000 * pass.form_error, 1) }
  unit  = "µm"
}
