using System.Text;
using System.Text.Unicode;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>The one place where users' bytes become text.</summary>
internal static class TextFile
{
    public const string CodePages = "Use a name such as windows-1250, windows-1251, shift_jis, gb2312, big5 or euc-kr.";

    public static byte[] Load(string path, int mostBytes, Place namedAt)
    {
        try
        {
            using var file = File.OpenRead(path);
            var bytes = new MemoryStream();
            byte[] buffer = new byte[1 << 16];
            for (int read; !(file.CanSeek && file.Length > mostBytes) && bytes.Length <= mostBytes; bytes.Write(buffer, 0, read))
            {
                if ((read = file.Read(buffer)) == 0)
                    return bytes.ToArray();
            }

            throw new BadInputException(namedAt, $"{path} is larger than the limit of {mostBytes >> 20} MB for this kind of file.");
        }
        catch (Exception problem) when (problem is FileNotFoundException or DirectoryNotFoundException)
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
            var alike = Directory.Exists(folder)
                ? Directory
                    .GetFiles(folder)
                    .Where(other => Path.GetExtension(other) == Path.GetExtension(path))
                    .Select(other => Path.GetFileName(other))
                    .Order()
                    .ToList()
                : [];
            throw new BadInputException(
                namedAt,
                $"there is no file {path}. "
                    + $"{(alike.Count > 0 ? Spelling.Suggest(Path.GetFileName(path), alike) : "Check its name and folder.")}"
            );
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(
                namedAt,
                Directory.Exists(path) ? $"{path} is a folder. Name a file." : $"{Spelling.Excerpt(path)} cannot be read: {problem.Message}"
            );
        }
    }

    /// <summary>UTF-8 or UTF-16, with or without a byte-order mark; failing those, Windows-1252.</summary>
    public static Encoding EncodingOf(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1,
        };

    /// <summary>A warning if its code page must be guessed.</summary>
    public static string? Guess(byte[] bytes, string name) =>
        EncodingOf(bytes).IsSingleByte
            ? $"{name} is not UTF-8 or UTF-16, so it was read as Windows-1252. If its names look wrong, save it as UTF-8."
            : null;

    /// <summary>Null if there is none of this name or number.</summary>
    public static Encoding? CodePage(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        name = name.Trim().ToLowerInvariant();
        try
        {
            return int.TryParse(name.StartsWith("cp", StringComparison.Ordinal) ? name[2..] : name, out int number)
                ? Encoding.GetEncoding(number, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name == "utf8" ? "utf-8" : name, EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback);
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Lines end in \n. A file that is plainly Unicode is read as that, whatever code page is named.</summary>
    public static string Decode(byte[] bytes, string name, TableOptions? options = null)
    {
        if (Workbook.Is(bytes))
        {
            throw new BadInputException(new Place(name, 1),
                "this is a workbook, not text. A job names its workbook, as in stations = \"line.xlsx\".");
        }

        var encoding = EncodingOf(bytes);
        if (options?.Encoding is { } page && (encoding.IsSingleByte || (encoding == Encoding.UTF8 && Ascii.IsValid(bytes))))
            return Lines(InCodePage(bytes, name, page), name);
        if (
            encoding.IsSingleByte
            && Encoding.UTF8.GetString(bytes) is var mixed
            && mixed.Count(c => c is > '\x7F' and not '\uFFFD') >= mixed.AsSpan().Count('\uFFFD')
        )
        {
            throw new BadInputException(
                new Place(name, 1 + mixed.AsSpan(0, mixed.IndexOf('\uFFFD')).Count('\n')),
                "this line is not UTF-8, though the rest of the file seems to be. Retype it, and save the file as UTF-8."
                    + (options is null ? "" : $" Or name its code page, as with {options.Cure("encoding", "shift_jis")}.")
            );
        }

        return Lines(encoding.GetString(bytes), name);
    }

    private static string InCodePage(byte[] bytes, string name, string page)
    {
        var encoding = CodePage(page)
            ?? throw new BadInputException(new Place(name), $"there is no code page '{Spelling.Excerpt(page)}'. {CodePages}");
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException problem)
        {
            throw new BadInputException(
                new Place(name, 1 + bytes.AsSpan(0, Math.Clamp(problem.Index, 0, bytes.Length)).Count((byte)'\n')),
                $"this line is not in the code page {Spelling.Excerpt(page)}. Name the right one, or save the file as UTF-8."
            );
        }
    }

    private static string Lines(string text, string name)
    {
        text = text.TrimStart('\uFEFF').TrimEnd('\x1A', '\0');
        if (text.Contains('\0'))
            throw new BadInputException(new Place(name, 1), "this is not a text file. Save it as UTF-8.");
        return text.Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }
}
