package warehouse

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestOnlyParametersAreBound(t *testing.T) {
	standard, err := standardDialect(Config{})
	require.NoError(t, err)
	sqlServer, err := standardDialect(Config{Placeholder: "@p1"})
	require.NoError(t, err)
	// In each query, exactly the parameters in capitals are bound.
	for d, queries := range map[*dialect][]string{
		postgresDialect(): {
			`:FROM::date, x::to, :tomorrow, :from_day, (:TO)`,
			`':to', 'it''s :to', ":to", '\', :TO, E'\' :to'' \' :to', date'\', :FROM`,
			"$$ :to $$, $a$ $$ :to $a$, a$b$c, :TO, $1, :FROM, $",
			"/* :to /* :to */ :to */ :TO --:to\n :FROM # :TO",
			"a[:TO], ' :to", "/* :to", "$$ :to", ":",
		},
		mysqlDialect(): {
			"'\\' :to', \"\\\" :to\", `:to\\`, :TO",
			"1--:TO # :to\n :FROM -- :to\n /* /* :to */ :TO --",
		},
		standard:        {"raw:from, raw:to::date, x::to, x>=:FROM, [:TO], $$ :to $$"},
		sqlServer:       {"[valid :to], /* /* */ :to */ :FROM"},
		sqliteDialect(): {"[it's :to], `:to`, '\\', :TO /* /* */ :FROM", "[:to"},
	} {
		d.windowEdge, d.placeholder = "%s", questionMark
		for _, query := range queries {
			want := strings.NewReplacer(":FROM", "?", ":TO", "?").Replace(query)
			bound, args := d.bindWindow(query, time.Time{}, time.Time{})
			require.Equal(t, want, bound)
			require.Len(t, args, strings.Count(want, "?"))
		}
	}
}

func TestPlaceholderStyles(t *testing.T) {
	from, to := time.Unix(1, 0).UTC(), time.Unix(2, 0).UTC()
	for style, want := range map[string]string{"": "? ? ?", "?": "? ? ?", "$1": "$1 $2 $3", ":1": ":1 :2 :3", "@p1": "@p1 @p2 @p3"} {
		d, err := standardDialect(Config{Placeholder: style})
		require.NoError(t, err)
		bound, args := d.bindWindow(":to :from :to", from, to)
		require.Equal(t, want, bound)
		require.Equal(t, []any{to, from, to}, args)
	}
}
