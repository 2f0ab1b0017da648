/* IPv4 and IPv6 addresses. One of either family is in no network of the other. */
#include <arpa/inet.h>
#include <string.h>

#include "runtime/core/bytes.h"
#include "runtime/core/operations.h"
#include "runtime/text/text.h"

static bool read_prefix(const char* digits, int most, int32_t* prefix) {
  *prefix = 0;
  for (const char* at = digits; *at != '\0' && *prefix <= most; at++) {
    if (!pj_is_ascii_digit(*at)) return false;
    *prefix = *prefix * 10 + (*at - '0');
  }
  return *digits != '\0' && *prefix <= most;
}

PJ_DEFINE(pj_to_address) {
  const pj_text text = pj_trim_ascii(arguments[0]->as.text);
  char copy[INET6_ADDRSTRLEN + sizeof "/128"];
  if (text.size == 0 || text.size >= sizeof copy || memchr(text.data, 0, text.size) != NULL)
    return pj_set_null(result);
  memcpy(copy, text.data, text.size);
  copy[text.size] = '\0';
  char* slash = strchr(copy, '/');
  if (slash != NULL) *slash = '\0';
  const bool is_ipv6 = strchr(copy, ':') != NULL;
  *result = (pj_value){.kind = PJ_ADDRESS, .prefix = is_ipv6 ? 128 : 32, .as.address = {0}};
  if (inet_pton(is_ipv6 ? AF_INET6 : AF_INET, copy, result->as.address) != 1 ||
      (slash != NULL && !read_prefix(slash + 1, result->prefix, &result->prefix))) {
    return pj_set_null(result);
  }
  if (is_ipv6) result->prefix += PJ_IPV6;
  return true;
}

PJ_DEFINE(pj_address_in) {
  const pj_value* address = arguments[0];
  const pj_value* network = arguments[1];
  const int bytes = network->prefix % PJ_IPV6 / 8;
  const int bits = network->prefix % 8;
  return pj_set_boolean(
      result, address->prefix / PJ_IPV6 == network->prefix / PJ_IPV6 &&
                  address->prefix >= network->prefix &&
                  memcmp(address->as.address, network->as.address, bytes) == 0 &&
                  (bits == 0 ||
                   (address->as.address[bytes] ^ network->as.address[bytes]) >> (8 - bits) == 0));
}
