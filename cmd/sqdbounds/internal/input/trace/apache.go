package trace

// apache writes the Common Log Format, and stamps a request as it comes:
//
//	192.0.2.1 - - [01/May/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 512
//
// Its combined format cannot be told from that of NGINX.
var apache = source{
	name: "an Apache access log",
	cut: func(words []string, to []field) []field {
		if at, ok := commonLog(words); ok && len(words) == at+4 {
			return append(to, field{"time", words[at]})
		}
		return nil
	},
}
