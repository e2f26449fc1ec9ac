/** The bindings of wrangler.toml, and its secrets. */
export interface Environment {
  BUCKET: R2Bucket;
  DB: D1Database;
  COMPUTE: Fetcher;
  SHAPE_WORKFLOW: Workflow<JobRun>;
  MATCH_WORKFLOW: Workflow<JobRun>;
  IMPORT_WORKFLOW: Workflow<JobRun>;
  UPLOADS: Queue<UploadEvent>;
  WEBHOOKS: Queue<DeliveryMessage>;
  WRITE_LIMITER: RateLimit;
  READ_LIMITER: RateLimit;
  PRICES: string;
  ALLOWED_ORIGINS: string;
  S3_ENDPOINT: string;
  S3_BUCKET: string;
  ADMIN_KEY?: string;
  S3_ACCESS_KEY_ID?: string;
  S3_SECRET_ACCESS_KEY?: string;
}

/** One Workflow instance of a job. A restart raises `run`, which shuts out the instance before it. */
export interface JobRun {
  id: string;
  run: number;
}

/** The only part of R2's event notification that is used: the rest may be out of date when it arrives. */
export interface UploadEvent {
  object: { key: string };
}

export interface DeliveryMessage {
  delivery: string;
}
