#!/usr/bin/env bash
# A private SLURM cluster of two nodes on loopback, with all its files in the given folder. Start it as root inside
# 'unshare --net'. It prints "ready", and runs until its standard input is closed.
set -euo pipefail
folder=$1
export SLURM_CONF=$folder/slurm.conf

ip link set lo up
ip addr add 127.0.0.2/8 dev lo
mkdir -p "$folder"/{state,spool-n1,spool-n2,tmp-n1,tmp-n2}
head -c 128 /dev/urandom >"$folder/munge.key"
chmod 400 "$folder/munge.key"

# As a site would, since a job may bring no environment: Open MPI leaves out loopback unless it is told.
printf '#!/bin/sh\necho export OMPI_MCA_btl=self,tcp\necho export OMPI_MCA_btl_tcp_if_include=lo\n' >"$folder/prolog"
chmod 755 "$folder/prolog"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(uname -n | cut -d. -f1)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.socket,cred_expire=10
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskProlog=$folder/prolog
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool-%n
TmpFS=$folder/tmp-%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd-%n.pid
ReturnToService=2
NodeName=n1 NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=n2 NodeAddr=127.0.0.1 Port=17002 CPUs=1
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=DEFAULT Nodes=n1,n2 State=UP PriorityTier=1
PartitionName=main Default=YES
PartitionName=graceful GraceTime=20
PartitionName=cancelling GraceTime=20 PreemptMode=CANCEL
PartitionName=urgent PriorityTier=2
CONF

daemons=()
start() {
  "$@" </dev/null >>"$folder/daemons.log" 2>&1 &
  daemons+=($!)
}
trap 'timeout 5 scancel --partition=main,graceful,cancelling,urgent; kill "${daemons[@]}"; wait' EXIT

start munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
  --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed"
for _ in {1..50}; do [ -S "$folder/munge.socket" ] || sleep 0.1; done
start slurmctld -D
start slurmd -D -N n1
start slurmd -D -N n2
for _ in {1..60}; do
  if [ "$(sinfo --noheader --format='%D %t' 2>/dev/null)" = "2 idle" ]; then
    echo ready
    read -r _ || true
    exit 0
  fi
  sleep 0.5
done
cat "$folder/daemons.log" >&2
exit 1
