# Brokers for an existing OpenSearch cluster. Set the image, the addresses and the sources, then:
# kubectl create secret generic isobroker --from-literal=cluster-password=… --from-file=ca.pem
# kubectl apply -f deploy/cluster/kubernetes.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: isobroker
data:
  isobroker.toml: |
    [server]
    base_url = "https://catalogue.example.org"

    [cluster]
    urls = ["https://opensearch.search.svc:9200"]
    username = "isobroker"
    password_env = "CLUSTER_PASSWORD"
    ca_file = "ca.pem"

    [[source]]
    name = "national"
    url = "https://sdi.example.org/csw"
    every = "6h"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: isobroker
spec:
  replicas: 2
  selector:
    matchLabels: { app: isobroker }
  template:
    metadata:
      labels: { app: isobroker }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: isobroker }
      containers:
        - name: isobroker
          # Built from deploy/Dockerfile.
          image: isobroker:0.1.0
          args: [serve, --config, /etc/isobroker/isobroker.toml]
          env:
            - { name: ISOBROKER_LOG_FORMAT, value: json }
            - name: CLUSTER_PASSWORD
              valueFrom:
                secretKeyRef: { name: isobroker, key: cluster-password }
            - name: ISOBROKER_ADMIN_TOKEN
              valueFrom:
                secretKeyRef: { name: isobroker, key: admin-token, optional: true }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/isobroker, readOnly: true }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - name: config
          projected:
            sources:
              - configMap: { name: isobroker }
              - secret:
                  name: isobroker
                  items: [{ key: ca.pem, path: ca.pem }]
        # Downloads and the working files of reconciliation. This volume does not need to persist.
        - name: scratch
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: isobroker
spec:
  selector: { app: isobroker }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: isobroker
spec:
  minAvailable: 1
  selector:
    matchLabels: { app: isobroker }
