using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Output.Results;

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
        var header = Json.Parse(ResultScanner.Pieces(path).FirstOrDefault() ?? []) as JsonObject ?? [];
        if (header["format"].AsDouble() is not (>= 1 and <= Format) and var format)
        {
            throw format > Format
                ? new BadInputException(new Place(path), $"this has format {format}, from a newer TimeSegSim. Open it with that version.")
                : new InvalidDataException("it has no format number");
        }
        Job = header["job"] as JsonObject ?? [];
        (KindName, Conclusion) = (header["kind"].AsText(), header["conclusion"] is { } found ? Json.Bytes(found) : null);
    }

    public string KindName { get; }

    /// <summary>As it was resolved.</summary>
    public JsonObject Job { get; }

    public byte[]? Conclusion { get; }

    public static void Write(string path, string kind, JsonObject job, byte[]? conclusion, int count, IEnumerable<byte[]> points) =>
        AtomicFile.Write(path, file =>
        {
            JsonObject header = new()
            {
                ["format"] = Format,
                ["kind"] = kind,
                ["job"] = job.DeepClone(),
            };
            if (conclusion is not null)
                header["conclusion"] = Json.Parse(conclusion);
            file.Write(Json.Bytes(header, indented: true).AsSpan(..^3));
            file.Write(",\n  \"points\": ["u8);
            foreach (var (index, point) in points.Index())
            {
                file.Write(index == 0 ? "\n    "u8 : ",\n    "u8);
                file.Write(
                    count > MostIndented
                        ? point
                        : Encoding.UTF8.GetBytes(
                            Encoding
                                .UTF8.GetString(Json.Bytes(Json.Parse(point), indented: true))
                                .TrimEnd()
                                .Replace("\n", "\n    ", StringComparison.Ordinal)
                        )
                );
            }
            file.Write("\n  ]\n}\n"u8);
        });

    public static string Hash(string path)
    {
        using var file = File.OpenRead(path);
        var hash = new XxHash128();
        hash.Append(file);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    public IEnumerable<byte[]> Points() => ResultScanner.Pieces(path).Skip(1);
}
