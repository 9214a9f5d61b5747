using System.Text.RegularExpressions;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Slurm;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Submitting;

/// <summary>
/// Reads a cluster file. Whatever reaches an #SBATCH line is held to a pattern, since such a line has no quoting to trust.
/// </summary>
internal static partial class ClusterFile
{
    /// <summary>The script sets these itself, and resuming depends on them.</summary>
    private static readonly string[] Reserved = ["--output", "-o", "--open-mode", "--signal", "--array", "-a", "--wrap", "--wait", "-W"];

    public static Allocation Read(byte[] bytes, string name, IEnumerable<Setting> flags)
    {
        var problems = new Problems();
        var table = TomlFile.Parse(TextFile.Decode(bytes, name), name);

        // A flag for memory replaces the file's, whichever way that asks.
        if (flags.Any(flag => flag.Key is "memory" or "memory_per_cpu"))
            table = table.Without("memory", "memory_per_cpu");
        table = flags.Aggregate(table, (file, flag) => file.With(flag.Key, flag.Value));
        var file = new Fields(table, "", problems, null);
        string? Matching(string key, Regex pattern, string shape)
        {
            string? text = file[key] is NumberNode number ? number.Shown : file.Text(key);
            if (text is not null && !pattern.IsMatch(text))
                file.Error(key, $"must be {shape}, not \"{Spelling.Excerpt(text)}\".");
            return text is not null && pattern.IsMatch(text) ? text : null;
        }

        const string Word = "letters, digits and . _ - + : @ , only";
        string? time = Matching("time", Time(), "a SLURM time in quotes, such as \"30\" (minutes), \"02:00:00\" or \"1-12:00:00\"");
        double seconds = time is null || Seconds(time) == 0 ? double.PositiveInfinity : Seconds(time);
        int warning = file.Count("warning_seconds", 1, 65535, (int)Math.Clamp(seconds / 4, 1, 120));
        if (warning >= seconds)
            file.Error("warning_seconds", "must be less than the time limit, or the job would stop as soon as it began.");
        string[] modules = Lines(file, "modules"),
            directives =

            [
                .. Lines(file, "sbatch")
                    .Select(line => line.StartsWith("#SBATCH", StringComparison.Ordinal) ? line[7..].Trim() : line.Trim()),
            ];
        foreach (string directive in directives)
        {
            if (!directive.StartsWith('-'))
                file.Error("sbatch", $"holds options, such as \"--constraint=icelake\", and \"{Spelling.Excerpt(directive)}\" is not one.");
            else if (Reserved.Contains(directive.Split('=', ' ')[0]))
                file.Error("sbatch", $"may not set {directive.Split('=', ' ')[0]}, which the script needs for itself. Remove it.");
        }
        var allocation = new Allocation(
            Matching("partition", Name(), Word),
            Matching("account", Name(), Word),
            file.Count("nodes", 1, 100_000, 1),
            file.Count("tasks_per_node", 1, Cores.MostOnNode, 1),
            file.Count("cpus_per_task", 1, Cores.MostOnNode, 1),
            Matching("memory", Memory(), "an amount for each node, such as \"4G\" or \"500M\""),
            time,
            modules,
            file.Choice("mpi", "mpich", "intel", "openmpi") == 2 ? MpiFamily.OpenMpi : MpiFamily.Mpich,
            Matching("pmi", Name(), "one of the names that 'srun --mpi=list' shows"),
            warning,
            directives
        )
        {
            MemoryPerCpu = Matching("memory_per_cpu", Memory(), "an amount for each CPU, such as \"2G\" or \"500M\""),
        };
        CheckMemory(allocation, file);
        problems.ThrowIfAny();
        return allocation;
    }

    private static void CheckMemory(Allocation allocation, Fields file)
    {
        (string Key, string Words, string? Option)[] requests =
        [
            ("memory", "memory", allocation.Memory is null ? null : "--mem"),
            ("memory_per_cpu", "memory_per_cpu", allocation.MemoryPerCpu is null ? null : "--mem-per-cpu"),
            .. allocation.Directives.SelectMany(BatchScript.Words).Select(Scheduler.MemoryOption)
            .Select(option => ("sbatch", $"sbatch's {option}", option)),
        ];
        if (requests.Where(one => one.Option is not null).DistinctBy(one => one.Option).ToList() is [var first, var second, ..])
        {
            file.Problems.Add(file.PlaceOf(second.Key),
                $"{first.Words} and {second.Words} are both given, and SLURM takes only one way of asking for memory. "
                + "Keep one: memory is for each node, and memory_per_cpu for each CPU.");
        }
    }

    private static string[] Lines(Fields file, string key)
    {
        string[] lines = file[key] is ListNode { Items.Count: 0 } ? [] : file.Texts(key, 100) ?? [];
        if (lines.Any(line => line.Any(char.IsControl)))
            file.Error(key, "may not hold a line break or another control character. Give each as its own entry.");
        return lines;
    }

    /// <summary>SLURM reads M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.</summary>
    private static double Seconds(string time)
    {
        double[] parts = [.. time.Split('-', ':').Select(double.Parse)],
            units = time.Contains('-') ? [86400, 3600, 60, 1]
            : parts.Length == 3 ? [3600, 60, 1]
            : [60, 1];
        return parts.Zip(units, (part, unit) => part * unit).Sum();
    }

    [GeneratedRegex(@"^[A-Za-z0-9_][A-Za-z0-9_.+:@,-]*\z")]
    private static partial Regex Name();

    [GeneratedRegex(@"^([0-9]{1,4}-)?[0-9]{1,6}(:[0-9]{1,2}){0,2}\z")]
    private static partial Regex Time();

    [GeneratedRegex(@"^[0-9]{1,9}([KMGTkmgt][Bb]?)?\z")]
    private static partial Regex Memory();
}
