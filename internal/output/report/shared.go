package report

import "html/template"

// Parts returns the report's style sheet, small templates and functions, for another page in its look.
func Parts() (*template.Template, error) {
	return template.New("").Funcs(functions).ParseFS(files, "templates/style.css", "templates/parts.html")
}
