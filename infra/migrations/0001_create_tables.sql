-- Times are milliseconds since 1970. Amounts are whole credits. Columns marked JSON hold JSON text.
-- Each trigger stays on one line, since the hosted D1 has been known to cut longer ones at their inner semicolon.

-- D1 has batches but no interactive transactions. Inserting a false value here rolls its batch back.
CREATE VIEW preconditions (met) AS SELECT 1;
CREATE TRIGGER preconditions_must_be_met INSTEAD OF INSERT ON preconditions WHEN NOT NEW.met BEGIN SELECT RAISE(ABORT, 'precondition failed'); END;

CREATE TABLE tenants (
  id TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  -- Pays nothing and has no rate limit.
  unlimited INTEGER NOT NULL,
  -- The sum of the tenant's ledger, kept by a trigger. The check makes an overdraft impossible.
  balance INTEGER NOT NULL DEFAULT 0 CONSTRAINT no_overdraft CHECK (balance >= 0),
  -- The sum of its charges, kept by the same trigger.
  spent INTEGER NOT NULL DEFAULT 0,
  -- The request that created it.
  operation TEXT NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE api_keys (
  id TEXT PRIMARY KEY,
  tenant TEXT NOT NULL,
  hash TEXT NOT NULL UNIQUE,
  prefix TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  revoked_at INTEGER
) STRICT;
CREATE INDEX api_keys_by_tenant ON api_keys (tenant);

CREATE TABLE ledger (
  id INTEGER PRIMARY KEY,
  tenant TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('grant', 'reserve', 'release', 'charge', 'refund')),
  amount INTEGER NOT NULL,
  -- The job or request that the entry belongs to.
  reference TEXT NOT NULL,
  description TEXT NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX ledger_by_tenant ON ledger (tenant, id);
CREATE UNIQUE INDEX ledger_once ON ledger (reference, kind) WHERE kind IN ('grant', 'charge');

CREATE TRIGGER ledger_moves_balance AFTER INSERT ON ledger BEGIN UPDATE tenants SET balance = balance + NEW.amount, spent = spent - NEW.amount * (NEW.kind = 'charge') WHERE id = NEW.tenant; END;

CREATE TRIGGER ledger_refuses_update BEFORE UPDATE ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;

CREATE TRIGGER ledger_refuses_delete BEFORE DELETE ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END;

-- Credit that is reserved and not yet settled or refunded.
CREATE TABLE holds (
  reference TEXT PRIMARY KEY,
  tenant TEXT NOT NULL,
  amount INTEGER NOT NULL,
  description TEXT NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE idempotency_keys (
  -- The tenant, or empty for the admin.
  principal TEXT NOT NULL,
  key TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  operation TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  PRIMARY KEY (principal, key)
) STRICT;
CREATE INDEX idempotency_keys_by_age ON idempotency_keys (created_at) WHERE principal != '';

CREATE TABLE datasets (
  tenant TEXT NOT NULL,
  name TEXT NOT NULL,
  options TEXT NOT NULL DEFAULT '{}', -- JSON
  created_at INTEGER NOT NULL,
  PRIMARY KEY (tenant, name)
) STRICT;

-- The newest known version of each object under uploads/.
CREATE TABLE uploads (
  tenant TEXT NOT NULL,
  dataset TEXT NOT NULL,
  file TEXT NOT NULL,
  -- The file, except that the two halves of a .vert and .tri pair share one source.
  source TEXT NOT NULL,
  version TEXT NOT NULL,
  etag TEXT NOT NULL,
  size INTEGER NOT NULL,
  uploaded_at INTEGER NOT NULL,
  options TEXT NOT NULL, -- JSON
  -- The archive or import job that wrote the file.
  parent TEXT,
  -- Null until a job has taken this version.
  job TEXT,
  PRIMARY KEY (tenant, dataset, file)
) STRICT;
CREATE INDEX uploads_by_source ON uploads (tenant, dataset, source);

CREATE TABLE presigned_uploads (
  id TEXT PRIMARY KEY,
  tenant TEXT NOT NULL,
  dataset TEXT NOT NULL,
  file TEXT NOT NULL,
  -- The bucket's id for a multipart upload.
  upload_id TEXT,
  created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX presigned_uploads_by_age ON presigned_uploads (created_at);

CREATE TABLE jobs (
  sequence INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  tenant TEXT NOT NULL,
  dataset TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('shape', 'archive', 'match', 'import', 'upload')),
  status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'canceled')),
  -- What an unfinished job with no Workflow instance waits for.
  waiting TEXT CHECK (waiting IN ('partner', 'shapes', 'children')),
  -- Numbers the job's Workflow instances. Only the newest may write.
  run INTEGER NOT NULL DEFAULT 1,
  -- Instances that stalled since the job was last started or retried.
  stalls INTEGER NOT NULL DEFAULT 0,
  -- Zero once a newer job has taken its place, or its shape was deleted.
  current INTEGER NOT NULL DEFAULT 1,
  source TEXT,
  shape TEXT,
  parent TEXT,
  input TEXT NOT NULL, -- JSON
  -- An import's access keys, as JSON, until it no longer needs them.
  credentials TEXT,
  -- The request that last retried the job.
  operation TEXT,
  progress TEXT, -- JSON
  result TEXT, -- JSON
  error_code TEXT,
  error_message TEXT,
  quote INTEGER NOT NULL DEFAULT 0,
  cost INTEGER NOT NULL DEFAULT 0,
  created_at INTEGER NOT NULL,
  updated_at INTEGER NOT NULL,
  finished_at INTEGER
) STRICT;
CREATE INDEX jobs_by_tenant ON jobs (tenant, sequence);
CREATE INDEX jobs_by_dataset ON jobs (tenant, dataset, sequence);
CREATE INDEX jobs_by_parent ON jobs (parent, finished_at) WHERE parent IS NOT NULL;
CREATE INDEX jobs_unfinished ON jobs (tenant, dataset, waiting, status, kind) WHERE finished_at IS NULL;
CREATE INDEX jobs_with_credentials ON jobs (finished_at) WHERE credentials IS NOT NULL;
CREATE UNIQUE INDEX jobs_one_for_a_source ON jobs (tenant, dataset, source, kind = 'upload') WHERE current = 1;

CREATE TABLE shapes (
  tenant TEXT NOT NULL,
  dataset TEXT NOT NULL,
  name TEXT NOT NULL,
  -- The name in lower case, since names become folders on file systems that ignore case.
  folded_name TEXT NOT NULL,
  source TEXT NOT NULL,
  job TEXT NOT NULL,
  content TEXT,
  -- These two are null until the job succeeds.
  vertices INTEGER,
  descriptor TEXT, -- JSON
  PRIMARY KEY (tenant, dataset, name),
  UNIQUE (tenant, dataset, folded_name),
  UNIQUE (tenant, dataset, source)
) STRICT;
CREATE INDEX shapes_by_content ON shapes (tenant, content);

-- Written tile by tile, and shown once the content is paid for.
CREATE TABLE matches (
  tenant TEXT NOT NULL,
  dataset TEXT NOT NULL,
  from_shape TEXT NOT NULL,
  to_shape TEXT NOT NULL,
  job TEXT NOT NULL,
  content TEXT NOT NULL,
  reference TEXT NOT NULL, -- JSON
  -- Set for a pair that was asked for with landmarks, which later jobs keep. JSON.
  landmarks TEXT,
  work INTEGER NOT NULL,
  confidence REAL NOT NULL,
  warning TEXT,
  PRIMARY KEY (tenant, dataset, from_shape, to_shape)
) STRICT;
CREATE INDEX matches_by_target ON matches (tenant, dataset, to_shape);
CREATE INDEX matches_by_job ON matches (job);
CREATE INDEX matches_by_content ON matches (tenant, content);

-- One row for each prefix under results/. Shapes and matches with equal content share it, and pay for it once.
CREATE TABLE contents (
  tenant TEXT NOT NULL,
  id TEXT NOT NULL,
  paid INTEGER NOT NULL DEFAULT 0,
  -- When a shape or match last let go of it. The sweep then checks whether another still needs it.
  released_at INTEGER,
  -- Set while its objects are being deleted.
  removing INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (tenant, id)
) STRICT;
CREATE INDEX contents_released ON contents (released_at) WHERE released_at IS NOT NULL;

CREATE TABLE webhooks (
  id TEXT PRIMARY KEY,
  tenant TEXT NOT NULL,
  url TEXT NOT NULL,
  secret TEXT NOT NULL,
  events TEXT NOT NULL, -- JSON
  created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX webhooks_by_tenant ON webhooks (tenant);

-- An outbox, written in the transaction that ends a job, so that no event is lost with a queue message.
CREATE TABLE deliveries (
  id TEXT PRIMARY KEY,
  webhook TEXT NOT NULL,
  job TEXT NOT NULL,
  payload TEXT NOT NULL, -- JSON
  status TEXT NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'delivered', 'failed')),
  -- Whether it has been put on the queue.
  queued INTEGER NOT NULL DEFAULT 0,
  attempts INTEGER NOT NULL DEFAULT 0,
  last_error TEXT,
  due_at INTEGER NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;
CREATE INDEX deliveries_by_webhook ON deliveries (webhook, id);
CREATE INDEX deliveries_by_age ON deliveries (created_at);
CREATE INDEX deliveries_unqueued ON deliveries (webhook) WHERE queued = 0;
CREATE INDEX deliveries_pending ON deliveries (due_at) WHERE status = 'pending';

-- Where the sweep's listings of the bucket go on from.
CREATE TABLE cursors (
  name TEXT PRIMARY KEY,
  value TEXT NOT NULL
) STRICT;
