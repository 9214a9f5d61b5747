using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Cuts result.json into pieces that can be parsed one at a time.</summary>
internal sealed class ResultScanner
{
    private int depth;
    private bool inText,
        escaped,
        inPoints,
        wasBetweenPoints;

    /// <summary>The header, closed with an empty list of points, and then each point. The points are the one list at the top.</summary>
    public static IEnumerable<byte[]> Pieces(string path)
    {
        using var file = File.OpenRead(path);
        var piece = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        var scanner = new ResultScanner();
        for (int read; (read = file.Read(buffer)) > 0;)
        {
            for (int from = 0; from < read;)
            {
                int end = scanner.NextEdge(buffer, from, read);
                if (!scanner.wasBetweenPoints)
                    piece.Write(buffer, from, Math.Min(end + 1, read) - from);
                from = end + 1;
                if (end == read)
                    continue;
                if (buffer[end] == '[')
                    piece.Write("]}"u8);
                if (buffer[end] == ']')
                    yield break;
                if (buffer[end] != '{')
                    yield return piece.ToArray();
                piece.SetLength(0);
                if (buffer[end] == '{')
                    piece.WriteByte((byte)'{');
            }
        }
        throw new InvalidDataException("it is cut short");
    }

    /// <summary>The next bracket that opens or closes the list of points or one of them, or else the end.</summary>
    [MethodImpl(Jit.Hot)]
    private int NextEdge(byte[] bytes, int at, int end)
    {
        for (wasBetweenPoints = inPoints && depth == 2; at < end; at++)
        {
            byte next = bytes[at];
            if (inText)
                (inText, escaped) = (escaped || next != '"', !escaped && next == '\\');
            else if (next == '"')
                inText = true;
            else if (next is (byte)'{' or (byte)'[' && (++depth == 2 && next == '[' ? inPoints = true : inPoints && depth == 3))
                break;
            else if (next is (byte)'}' or (byte)']' && --depth <= 2 && inPoints)
                break;
        }
        return at;
    }
}
