using System.Text;
using TimeSegSim.Cluster.Mpi;

namespace TimeSegSim.Cluster.Slurm;

/// <summary>The batch script. Users' text reaches the shell only inside single quotes.</summary>
internal static class BatchScript
{
    public const string LogName = "slurm.log";

    /// <summary>Why a path cannot stand in an #SBATCH line, or null if it can.</summary>
    public static string? Objection(string path) =>
        path.Any(c => char.IsControl(c) || c == '\\')
            ? "SLURM cannot take a path with a line break, another control character or a backslash. Choose another folder with --out."
            : null;

    /// <param name="requeue">True for a run, which srun starts and which resumes. Any other command starts its own ranks.</param>
    public static string Write(Allocation allocation, string name, string folder, IReadOnlyList<string> command, bool requeue)
    {
        var script = new StringBuilder("#!/bin/bash\n# Quoted names are meant as they stand.\n# shellcheck disable=SC1003,SC1112,SC2016\n");
        Directives(allocation, name, folder, requeue).ForEach(directive => script.Append($"#SBATCH {directive}\n"));
        script.Append("\necho \"Job $SLURM_JOB_ID, start $((${SLURM_RESTART_COUNT:-0} + 1)), $(date)\"\n");
        if (allocation.Modules.Count > 0)
        {
            script.Append("# shellcheck source=/dev/null\ntype module >/dev/null 2>&1 || source /etc/profile\n");
            script.Append($"module load {string.Join(' ', allocation.Modules.Select(Quote))} || exit 1\n");
        }
        string pmi = allocation.Pmi ?? (allocation.Mpi == MpiFamily.OpenMpi ? "pmix" : "pmi2");
        script.Append(
            $"[ -n \"${MpiLibrary.Variable}\" ] || export "
                + $"{MpiLibrary.Variable}={(allocation.Mpi == MpiFamily.OpenMpi ? "openmpi" : "mpich")}\n"
        );
        script.Append("# Under --export=NONE, srun would hand the ranks no environment.\nexport SLURM_EXPORT_ENV=ALL\n");
        string program = CommandLine(command);
        script.Append(requeue ? RunAndRequeue(program, pmi, folder) : $"export SLURM_MPI_TYPE={pmi}\nexec {program}\n");
        return script.ToString();
    }

    public static string CommandLine(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    public static string Quote(string text) =>
        text.Length > 0 && text.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.' or '/')
            ? text
            : $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>The words of an #SBATCH line, as sbatch splits them: quotes group, a backslash escapes, and # begins a comment.</summary>
    public static List<string> Words(string directive)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int at = 0; at < directive.Length && (quote is not null || directive[at] != '#'); at++)
        {
            char letter = directive[at];
            if (quote is null && char.IsWhiteSpace(letter))
            {
                words.AddRange(word is null ? [] : [word.ToString()]);
                word = null;
                continue;
            }

            word ??= new();
            if (letter == '\\' && at + 1 < directive.Length)
                word.Append(directive[++at]);
            else if (letter == quote || (quote is null && letter is '"' or '\''))
                quote = quote is null ? letter : null;
            else
                word.Append(letter);
        }

        return word is null ? words : [.. words, word.ToString()];
    }

    /// <summary>What is asked of sbatch, each as it stands in an #SBATCH line.</summary>
    public static List<string> Directives(Allocation allocation, string name, string folder, bool requeue)
    {
        (string Option, object? Value)[] options =
        [
            ("job-name", string.Concat(name.Take(64).Select(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' ? c : '_'))),
            ("partition", allocation.Partition),
            ("account", allocation.Account),
            ("nodes", allocation.Nodes),
            ("ntasks-per-node", allocation.TasksPerNode),
            ("cpus-per-task", allocation.CpusPerTask),
            ("mem", allocation.Memory),
            ("mem-per-cpu", allocation.MemoryPerCpu),
            ("time", allocation.Time),
            ("output", DirectiveText(Path.Combine(folder, LogName).Replace("%", "%%", StringComparison.Ordinal))),
            ("open-mode", "append"),
            ("signal", requeue ? $"USR1@{allocation.WarningSeconds}" : null),
        ];
        return [.. options.Where(one => one.Value is not null).Select(one => $"--{one.Option}={one.Value}"), requeue
            ? "--requeue"
            : "--no-requeue", .. allocation.Directives];
    }

    /// <summary>A run that stopped with a checkpoint exits with 75, and is then queued again.</summary>
    private static string RunAndRequeue(string program, string pmi, string folder) =>
        $$"""
            outcome={{Quote(Path.Combine(folder, BatchOutcome.FileName))}}
            rm -f "$outcome"

            # The ranks get the signal too, and need this script to live until they have saved a checkpoint.
            trap : TERM USR1
            srun -K1 --mpi={{pmi}} --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
              {{program}}
            code=$?
            remark=
            [ -f "$outcome" ] && read -r code remark <"$outcome"

            # These would hide this job, or look for it on another cluster.
            unset "${!SQUEUE_@}" SLURM_CLUSTERS
            if [ "$code" = 75 ] && [ "$remark" = {{BatchOutcome.Stalled}} ]; then
              echo "Stopped without progress, so not requeued. Ask for more time." >&2
            elif [ "$code" = 75 ] && [ "$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T)" = RUNNING ]; then
              # A job that is no longer RUNNING was cancelled, or is being requeued by SLURM itself.
              scontrol requeue "$SLURM_JOB_ID"
            fi
            exit "$code"

            """;

    private static string DirectiveText(string text) => $"\"{text.Replace("\"", "\\\"", StringComparison.Ordinal)}\"";
}
