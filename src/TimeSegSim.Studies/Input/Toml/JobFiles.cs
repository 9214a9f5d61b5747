using System.Collections.Concurrent;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>
/// A job's text, its overrides and every data file that it names, each read once. Rank 0 reads the disk and sends this
/// to the others; a submitted job reads the copies that were frozen for it.
/// </summary>
internal sealed class JobFiles(string path, byte[] job, IReadOnlyList<string> overrides, Func<string, string>? locate)
{
    private readonly OrderedDictionary<string, byte[]> data = [];
    private readonly ConcurrentDictionary<string, object> parsed = new();

    private readonly OrderedDictionary<string, (TableAccount Account, string[] Warnings)> tables = [];

    /// <summary>Many stations may take their times from one log, which is too large to keep for the whole run.</summary>
    private (string? Key, WeakReference<Sheet> Sheet) recent;

    /// <summary>What the job says of all its tables.</summary>
    public TableOptions Options { get; set; } = new();

    /// <summary>Those that have been read.</summary>
    public IEnumerable<TableAccount> Tables => tables.Values.Select(table => table.Account);

    public string Path => path;

    public string Name => System.IO.Path.GetFileNameWithoutExtension(path);

    public byte[] Job => job;

    public IReadOnlyList<string> Overrides => overrides;

    /// <summary>By the name in the job, in the order of first use.</summary>
    public IReadOnlyDictionary<string, byte[]> Data => data;

    /// <param name="frozenData">A folder of copies, named by <see cref="FrozenName"/>, to read in place of the files that the job
    /// names.</param>
    public static JobFiles Load(string path, IReadOnlyList<string> overrides, string? frozenData = null) =>
        new(path, TextFile.Load(path, TomlFile.MostBytes, new Place("JOB")), overrides, name =>
            frozenData is null
                ? System.IO.Path.Combine(System.IO.Path.GetDirectoryName(path) ?? "", name.Replace('\\', '/'))
                : System.IO.Path.Combine(frozenData, FrozenName(name))
        );

    /// <summary>A flat name that keeps files from different folders apart.</summary>
    public static string FrozenName(string name) => Uri.EscapeDataString(name);

    public byte[] Bytes(TextNode name)
    {
        lock (data)
        {
            if (data.TryGetValue(name.Value, out byte[]? bytes))
                return bytes;
            return data[name.Value] = TextFile.Load(
                locate?.Invoke(name.Value) ?? throw new BadInputException(name.Place, $"{name.Shown} was not sent to this rank."),
                Sheet.MostBytes,
                name.Place
            );
        }
    }

    /// <summary>Of how the files were read.</summary>
    public IEnumerable<string> Warnings() =>
        tables.Values.SelectMany(table => table.Warnings).Prepend(TextFile.Guess(job, path)).OfType<string>().Distinct();

    /// <summary>Reads a table once for each use.</summary>
    /// <param name="table">What is wanted, and a text that tells that from what others want.</param>
    public T Table<T>(TextNode name, TableOptions options, (string Shape, Wanted Wanted) table, string use, Func<Sheet, T> read)
        where T : class
    {
        string key = $"{name.Value}\n{options}\n{table.Shape}";
        return Parse(name, $"{key}\n{use}", bytes =>
        {
            lock (tables)
            {
                if (recent.Key != key || !recent.Sheet.TryGetTarget(out var sheet))
                    recent = (key, new(sheet = new Sheet(bytes, name.Value, options, table.Wanted)));
                try
                {
                    return read(sheet);
                }
                finally
                {
                    tables[key] = (sheet.Account, [.. tables.GetValueOrDefault(key).Warnings ?? [], .. sheet.Warnings]);
                    sheet.Warnings.Clear();
                }
            }
        });
    }

    /// <summary>Parses a file once for each use, however many sweep points name it.</summary>
    public T Parse<T>(TextNode name, string use, Func<byte[], T> parse)
        where T : class => (T)parsed.GetOrAdd($"{use}\n{name.Value}", _ => parse(Bytes(name)));

    public void Write(RecordWriter writer)
    {
        writer.Put("path", path);
        writer.Put("job", job);
        writer.List("overrides", overrides, setting => writer.Put("setting", setting));
        writer.List("files", data, file =>
        {
            writer.Put("name", file.Key);
            writer.Put("bytes", file.Value);
        });
    }

    public static JobFiles Read(RecordReader reader)
    {
        var files = new JobFiles(reader.Text("path"), reader.Bytes("job"), reader.List("overrides", r => r.Text("setting")), null);
        reader.Each("files", _ => files.data[reader.Text("name")] = reader.Bytes("bytes"));
        return files;
    }
}
