import { expect, it } from "vitest";
import { addressFault } from "../../src/service/address-guard.ts";

it.each([
  "https://example.com/hook",
  "https://s3.eu-west-1.amazonaws.com",
  "https://hooks.example.org:8443/a?b=c",
  "https://172.32.0.1",
  "https://[2606:4700::1111]/",
])("allows %s", (address) => {
  expect(addressFault(address, "")).toBeNull();
});

it.each([
  ...["http://example.com", "ftp://example.com", "file:///etc/hosts", "example.com", "https://user:secret@example.com"],
  ...["https://localhost", "https://LOCALHOST.", "https://a.localhost", "https://printer.local", "https://intranet"],
  ...["https://db.internal.", "https://127.0.0.1", "https://127.1", "https://0x7f000001", "https://2130706433"],
  ...["https://0177.0.0.1", "https://0", "https://10.1.2.3", "https://172.31.255.255", "https://192.168.0.1"],
  ...["https://169.254.1.1", "https://100.64.0.1", "https://224.0.0.1", "https://255.255.255.255", "https://①②⑦.0.0.1"],
  ...["https://[::1]", "https://[::]", "https://[::ffff:127.0.0.1]", "https://[fd00::1]", "https://[fe80::1]"],
  ...["https://[64:ff9b::a00:1]", "https://[2002:a00:1::]", "https://[2001::1]", "https://[2001:db8::1]"],
])("refuses %s", (address) => {
  expect(addressFault(address, "")).toEqual(expect.any(String));
});

it("makes exceptions for whole origins only", () => {
  const allowed = "http://127.0.0.1:9000, https://store.internal/";
  expect(addressFault("http://127.0.0.1:9000/bucket", allowed)).toBeNull();
  expect(addressFault("https://store.internal/a", allowed)).toBeNull();
  expect(addressFault("http://127.0.0.1:9001", allowed)).not.toBeNull();
  expect(addressFault("http://127.0.0.1:9001", "*")).toBeNull();
  expect(addressFault("file:///etc/hosts", "*")).not.toBeNull();
});
