package settings

import "crest/node/internal/etcdstore"

// Etcd is the settings of a node whose store is in etcd. The URL is that of the store.
func Etcd(config *etcdstore.Config) Group {
	return append(EtcdAccess(config),
		Duration("etcd-ttl", "how long after the leader's last sign of life a standby takes over", &config.TTL, etcdstore.ShortestTTL),
		Bool("etcd-compact", "discard etcd's history, which is that of all its keys; turn it off if etcd compacts itself", &config.Compact),
	)
}

// EtcdAccess is the settings with which any command reaches etcd. The password is no setting, as flags and ROS parameters are public.
func EtcdAccess(config *etcdstore.Config) Group {
	return Group{
		Text("etcd-ca", "PEM certificate of the authority behind etcd's certificates; it turns TLS on", &config.CAFile),
		Text("etcd-cert", "PEM client certificate for etcd", &config.CertificateFile),
		Text("etcd-key", "PEM key of that certificate", &config.KeyFile),
		Text("etcd-user", "name of the user in etcd", &config.User),
		Text("etcd-password-file", "file that holds that user's password; without it, $"+etcdstore.PasswordVariable, &config.PasswordFile),
	}
}
