using System.Text;
using System.Text.Unicode;
using TimeSegSim.Studies.Input.Faults;

namespace TimeSegSim.Studies.Input.Tables;

/// <summary>The one place where users' bytes become text.</summary>
internal static class TextFile
{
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

    /// <summary>Lines end in \n.</summary>
    public static string Decode(byte[] bytes, string name)
    {
        if (bytes is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
            throw new BadInputException(new Place(name, 1), "this is a workbook, not text. Save the sheet as CSV.");
        var encoding = EncodingOf(bytes);
        if (
            encoding.IsSingleByte
            && Encoding.UTF8.GetString(bytes) is var mixed
            && mixed.Count(c => c is > '\x7F' and not '\uFFFD') >= mixed.AsSpan().Count('\uFFFD')
        )
        {
            throw new BadInputException(
                new Place(name, 1 + mixed.AsSpan(0, mixed.IndexOf('\uFFFD')).Count('\n')),
                "this line is not UTF-8, though the rest of the file is. Retype it, and save the file as UTF-8."
            );
        }

        string text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A', '\0');
        if (text.Contains('\0'))
            throw new BadInputException(new Place(name, 1), "this is not a text file. Save it as UTF-8.");
        return text.Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }
}
