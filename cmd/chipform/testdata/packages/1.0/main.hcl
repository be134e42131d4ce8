plugin "gadget" {
source = "./shelf"
 version = "~> 1.0"
}
process "press" "p" {
load = 2
}
output "by" {
value = process.p.version
}
