\echo Use "ALTER EXTENSION predjit UPDATE" to load this file. \quit

-- A new installation runs the script of 1.0, and then this one.

CREATE FUNCTION predjit_sql(source text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_sql' LANGUAGE C STABLE PARALLEL SAFE;
CREATE FUNCTION predjit_sql(source text, VARIADIC "any") RETURNS boolean
  AS 'MODULE_PATHNAME', 'predjit_sql_sql' LANGUAGE C STABLE PARALLEL SAFE;
