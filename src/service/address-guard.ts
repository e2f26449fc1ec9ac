/** Keeps tenants from aiming webhooks and imports at the operator's own network. */

/** Special-purpose IPv4 blocks (RFC 6890), with multicast and all above it. */
const RESERVED_IPV4 = [
  ...["0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24"],
  ...["192.0.2.0/24", "192.88.99.0/24", "192.168.0.0/16", "198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24"],
  "224.0.0.0/3",
];

const PRIVATE_SUFFIX = /\.(localhost|local|localdomain|internal|intranet|lan|home|corp|arpa|test|invalid|onion)$/;

/**
 * Why an address may not be used, or null if it may.
 *
 * This judges the text alone. What a name resolves to is judged by the runtime, which connects only to public addresses.
 * @param allowedOrigins The operator's exceptions, separated by commas, or `*` for any.
 */
export function addressFault(address: string, allowedOrigins: string): string | null {
  // Parsing also rewrites hexadecimal, octal and shortened IP addresses in their usual form.
  const url = URL.parse(address);
  if (url === null || !["http:", "https:"].includes(url.protocol)) return "the address must be an https URL";
  if (url.username !== "" || url.password !== "") return "the address must not hold a user name or password";
  const exceptions = allowedOrigins.split(",").map((origin) => origin.trim());
  if (exceptions.some((origin) => origin === "*" || URL.parse(origin)?.origin === url.origin)) return null;
  if (url.protocol !== "https:") return `${url.origin} is not https`;
  return isPublicHost(url.hostname.replace(/\.+$/, "")) ? null : `${url.hostname} is not a public host`;
}

function isPublicHost(host: string): boolean {
  if (host.startsWith("[")) return isPublicIpv6(host);
  if (/^[\d.]+$/.test(host)) return !RESERVED_IPV4.some((block) => isInBlock(host, block));
  return host.includes(".") && !PRIVATE_SUFFIX.test(host);
}

/** Global unicast (2000::/3), less the blocks that are for documentation or that embed an IPv4 address. */
function isPublicIpv6(host: string): boolean {
  const [first, second] = host
    .slice(1, -1)
    .split(":")
    .map((group) => Number.parseInt(group || "0", 16));
  if (first === 0x2001) return second >= 0x200 && second !== 0xdb8;
  return first >= 0x2003 && first < 0x3fff;
}

function isInBlock(host: string, block: string): boolean {
  const [base, bits] = block.split("/");
  return (toInteger(host) ^ toInteger(base)) >>> (32 - Number(bits)) === 0;
}

function toInteger(ipv4: string): number {
  return ipv4.split(".").reduce((value, octet) => value * 256 + Number(octet), 0);
}
