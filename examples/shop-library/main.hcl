# A shop keeps its machines and tools in one library, and the way it turns a shaft in another.
# In a real shop each would be a repository, pinned by "chipform init":
#   source = "git::https://example.com/shop.git//library?ref=v1.4"

module "shop" {
  source = "./library"
}

module "shaft" {
  source   = "./shaft"
  for_each = { short = "120 mm", long = "9 in" }

  lathe    = module.shop.toolroom_lathe
  inserts  = module.shop.inserts
  length   = each.value
  diameter = 36
}

output "cycle_times" {
  value = { for name, shaft in module.shaft : name => shaft.cycle_time }
  unit  = "s"
}

output "worst_error" {
  value = module.shaft["long"].error
}
