# What the Worker's bindings point at. The names must agree with wrangler.toml.

terraform {
  required_version = ">= 1.5"
  required_providers {
    cloudflare = {
      source  = "cloudflare/cloudflare"
      version = "~> 5.0"
    }
  }
}

# Takes its token from CLOUDFLARE_API_TOKEN.
provider "cloudflare" {}

variable "account_id" {
  description = "The Cloudflare account, which must be on the Workers Paid plan"
  type        = string
}

resource "cloudflare_r2_bucket" "objects" {
  account_id = var.account_id
  name       = "smoothshape"

  lifecycle {
    prevent_destroy = true
  }
}

resource "cloudflare_d1_database" "catalogue" {
  account_id = var.account_id
  name       = "smoothshape"
  # Every read must see the latest balance.
  read_replication = { mode = "disabled" }

  lifecycle {
    prevent_destroy = true
  }
}

resource "cloudflare_queue" "queues" {
  for_each   = toset(["smoothshape-uploads", "smoothshape-webhooks", "smoothshape-dead-letters"])
  account_id = var.account_id
  queue_name = each.key
}

# Results and checkpoints lie outside this prefix, so writing them starts nothing.
resource "cloudflare_r2_bucket_event_notification" "uploads" {
  account_id  = var.account_id
  bucket_name = cloudflare_r2_bucket.objects.name
  queue_id    = cloudflare_queue.queues["smoothshape-uploads"].queue_id
  rules = [{
    actions = ["PutObject", "CopyObject", "CompleteMultipartUpload"]
    prefix  = "uploads/"
  }]
}

# Lets a browser use presigned addresses. The signature in the address is what grants access.
resource "cloudflare_r2_bucket_cors" "presigned_uploads" {
  account_id  = var.account_id
  bucket_name = cloudflare_r2_bucket.objects.name
  rules = [{
    allowed        = { methods = ["PUT"], origins = ["*"], headers = ["content-type"] }
    expose_headers = ["etag"]
  }]
}
