\echo Use "CREATE EXTENSION predjit" to load this file. \quit

-- No function is STRICT, since a null value gets the dialect's answer. A function is STABLE if its
-- source can read the statement's time, or if it can call an output function, which may read settings.

CREATE FUNCTION predjit_text(value text, source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_text' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION predjit_text(value anyelement, source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_text' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION predjit_shape(value text, source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_shape' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION predjit_shape(value json, source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_shape' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION predjit_shape(value jsonb, source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_shape' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION predjit_capture(value text, source text) RETURNS json
  AS 'MODULE_PATHNAME', 'predjit_sql_capture' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION predjit_capture(value anyelement, source text) RETURNS json
  AS 'MODULE_PATHNAME', 'predjit_sql_capture' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION predjit_compare(source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_compare' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION predjit_compare(source text, VARIADIC "any") RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_compare' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION predjit_expr(source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_expr' LANGUAGE C STABLE PARALLEL SAFE;

CREATE FUNCTION predjit_expr(source text, VARIADIC "any") RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_expr' LANGUAGE C STABLE PARALLEL SAFE;
