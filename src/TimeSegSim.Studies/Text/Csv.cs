namespace TimeSegSim.Studies.Text;

internal static class Csv
{
    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    public static string Text(string text)
    {
        if (text.TrimStart() is [('=' or '+' or '-' or '@'), ..] || text is [('\t' or '\r'), ..])
            text = "'" + text;
        return text.AsSpan().ContainsAny(",;\"\n\r\t") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
