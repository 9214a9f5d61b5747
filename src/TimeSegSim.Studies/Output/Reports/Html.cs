using System.Net;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Reports;

/// <summary>A page as one file that needs no network and no script.</summary>
internal static class Html
{
    public static string Text(string text) => WebUtility.HtmlEncode(text);

    public static void Write(Page page, TextWriter html)
    {
        html.WriteLine(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
                + "content=\"width=device-width, initial-scale=1\">"
        );
        html.WriteLine("<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">");
        html.WriteLine($"<title>{Text(page.Title)}</title>\n<style>\n{Embedded.Text("report.css")}</style>\n</head>\n<body>");
        html.WriteLine($"<h1>TimeSegSim: {Text(page.Title)}</h1>\n<p class=\"answer\">{Text(page.Answer)}</p>");
        foreach (string warning in page.Warnings)
            html.WriteLine($"<p class=\"warning\">{Text(warning)}</p>");
        if (page.InputWarnings.Count > 0)
        {
            html.WriteLine($"<p class=\"warning\"><a href=\"#warnings\">Reading the inputs gave "
                + $"{Figures.Count(page.InputWarnings.Count, "warning")}, listed near the end.</a></p>");
        }

        if (page.Unit is not null)
            html.WriteLine($"<p class=\"aside\">{Text(page.UnitNote)}</p>");
        foreach (var (index, block) in page.Blocks.Index())
        {
            html.WriteLine(
                block switch
                {
                    Heading heading => $"<h2>{Text(heading.Text)}</h2>",
                    Paragraph paragraph => $"<p>{Text(paragraph.Text)}</p>",
                    Table table => Of(table),
                    Code code => $"<pre>{Text(code.Text)}</pre>",
                    InputDoubts =>
                        $"<h2 id=\"warnings\">Warnings about the "
                            + $"inputs</h2>{string.Concat(page.InputWarnings.Select(text => $"<p class=\"warning\">{Text(text)}</p>"))}",
                    Figure figure => $"<figure><figcaption>{Text(figure.Caption)}</figcaption>{WithOwnIds(figure.Svg(), index)}</figure>",
                    _ => "",
                }
            );
        }
        html.WriteLine("</body>\n</html>");
    }

    private static string Of(Table table)
    {
        // A value stays on one line with its half-width.
        static string Cell(string text) => Text(text).Replace(" &#177; ", "&nbsp;±&nbsp;", StringComparison.Ordinal);
        static string Row(IEnumerable<string> cells, string tag) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Cell(cell)}</{tag}>"))}</tr>\n";
        string head = $"<caption>{Text(table.Caption)}</caption>\n<thead>{Row(table.Header, "th")}</thead>";
        string body = string.Concat(table.Rows.Select(row => Row(row, "td")));
        string rest = table.RowsLeftOut > 0 ? $"<p>result.json has {Figures.Count(table.RowsLeftOut, "more row")}.</p>" : "";
        return $"<div class=\"table\"><table>{head}{body}</table>{rest}</div>";
    }

    /// <summary>Every chart numbers its clip paths from 1, and a page has one set of ids.</summary>
    private static string WithOwnIds(string svg, int figure) =>
        svg.Replace("<clipPath id=\"", $"<clipPath id=\"f{figure}", StringComparison.Ordinal)
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#f{figure}", StringComparison.Ordinal);
}
