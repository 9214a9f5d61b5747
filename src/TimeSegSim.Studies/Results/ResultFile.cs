using System.Text;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Jobs;

namespace TimeSegSim.Studies.Results;

/// <summary>result.json, written and read a point at a time, since a large sweep's does not fit in memory as a tree.</summary>
internal sealed class ResultFile
{
    public const int Format = 1;

    /// <summary>A larger sweep gets one line for each point.</summary>
    private const int MostIndented = 200;

    private readonly string path;

    public ResultFile(string path)
    {
        this.path = path;
        Header = Json.Parse(Pieces().FirstOrDefault() ?? throw new InvalidDataException("it has no points")).AsObject();
        if (Header["format"].AsNumber() is not (>= 1 and <= Format) and var format)
        {
            throw format > Format
                ? new BadInputException(new Place(path), $"this has format {format}, from a newer TimeSegSim. Open it with that version.")
                : new InvalidDataException("it has no format number");
        }
    }

    /// <summary>Everything before the points.</summary>
    public JsonObject Header { get; }

    public string KindName => Header["kind"].AsText();

    public static void Write(string path, string kind, JsonObject job, JsonObject? conclusion, int count, IEnumerable<byte[]> points) => AtomicFile.Write(path, file =>
    {
        JsonObject header = new() { ["format"] = Format, ["kind"] = kind, ["job"] = job.DeepClone() };
        if (conclusion is not null) header["conclusion"] = conclusion;
        file.Write(Json.Bytes(header, indented: true).AsSpan(..^3));
        file.Write(",\n  \"points\": ["u8);
        foreach (var (index, point) in points.Index())
        {
            file.Write(index == 0 ? "\n    "u8 : ",\n    "u8);
            file.Write(count > MostIndented ? point : Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(Json.Bytes(Json.Parse(point), indented: true)).TrimEnd().Replace("\n", "\n    ", StringComparison.Ordinal)));
        }
        file.Write("\n  ]\n}\n"u8);
    });

    public IEnumerable<byte[]> Points() => Pieces().Skip(1);

    /// <summary>The header, closed with an empty list of points, and then each point. The points are the one list at the top.</summary>
    private IEnumerable<byte[]> Pieces()
    {
        using var file = File.OpenRead(path);
        var piece = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        var scanner = new Scanner();
        for (int read; (read = file.Read(buffer)) > 0;)
        {
            for (int from = 0; from < read;)
            {
                int end = scanner.NextEdge(buffer, from, read);
                if (!scanner.WasBetweenPoints) piece.Write(buffer, from, Math.Min(end + 1, read) - from);
                from = end + 1;
                if (end == read) continue;
                if (buffer[end] == '[') piece.Write("]}"u8);
                if (buffer[end] == ']') yield break;
                if (buffer[end] != '{') yield return piece.ToArray();
                piece.SetLength(0);
                if (buffer[end] == '{') piece.WriteByte((byte)'{');
            }
        }
        throw new InvalidDataException("it is cut short");
    }

    private sealed class Scanner
    {
        private int depth;
        private bool inText, escaped, inPoints;

        public bool WasBetweenPoints { get; private set; }

        /// <summary>The next bracket that opens or closes the list of points or one of them, or else the end.</summary>
        [System.Runtime.CompilerServices.MethodImpl(Simulation.Vectors.Jit.Hot)]
        public int NextEdge(byte[] bytes, int at, int end)
        {
            for (WasBetweenPoints = inPoints && depth == 2; at < end; at++)
            {
                byte next = bytes[at];
                if (inText) (inText, escaped) = (escaped || next != '"', !escaped && next == '\\');
                else if (next == '"') inText = true;
                else if (next is (byte)'{' or (byte)'[' && (++depth == 2 && next == '[' ? inPoints = true : inPoints && depth == 3)) break;
                else if (next is (byte)'}' or (byte)']' && --depth <= 2 && inPoints) break;
            }
            return at;
        }
    }
}
